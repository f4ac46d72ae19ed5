// Splits a span into parts by its top bits: stable, in place, and in block copies. Records collect in one small
// bin a part; each full bin goes back over records already read; then those blocks are put in order.
import { copyRecords, createRecords, moveRecords, type Records, readDigit, type Span } from './records.js';
import { loadLeaf, type SortKernels, unload } from './sort-kernels.js';

/** What one call of `distribute` takes. */
const STEP_WORDS = 1 << 13;
const MAX_BIN_WORDS = 1 << 11;
/** Blocks that the last stage moves between yields. */
const STEP_BLOCKS = 256;
const SAMPLES_A_PART = 32;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** The digit is the key's bits from `low` up to the span's `high`. A part is a run of digits with one prefix. */
interface Plan {
  low: number;
  partOf: Uint16Array;
  /** By part: the bit from which its keys agree. */
  highs: number[];
}

/** Chooses parts of about `size` records at most from a sample, so that crowded regions are cut finer. */
function planParts(kernels: SortKernels, { keyWords, keys }: Records, span: Span, size: number): Plan {
  const { start, end, high } = span;
  const maxParts = kernels.fills.length;
  const bits = Math.min(high, Math.log2(kernels.partOf.length));
  const low = high - bits;
  const samples = SAMPLES_A_PART * Math.min(Math.ceil((end - start) / size), maxParts / 2);
  const before = new Int32Array((1 << bits) + 1);
  for (let i = 0; i < samples; i++) {
    // An irrational step falls in with no period of the input.
    const at = (start + Math.floor(((i * GOLDEN_RATIO) % 1) * (end - start))) * keyWords;
    before[1 + readDigit(keys[at + (low >> 5)], keys[at + ((high - 1) >> 5)], low, (1 << bits) - 1)]++;
  }
  for (let digit = 1; digit < before.length; digit++) before[digit] += before[digit - 1];

  const partOf = new Uint16Array(1 << bits);
  for (let most = SAMPLES_A_PART; ; most *= 2) {
    const highs: number[] = [];
    const visit = (first: number, width: number): void => {
      const last = first + (1 << width);
      if (width === bits || (width > 0 && before[last] - before[first] > most)) {
        visit(first, width - 1);
        visit((first + last) / 2, width - 1);
      } else {
        partOf.fill(highs.push(low + width) - 1, first, last);
      }
    };
    visit(0, bits);
    if (highs.length <= maxParts) return { low, partOf, highs };
  }
}

/** Gives block `i` the records of block `sourceOf[i]`, cycle by cycle. Yields the records moved. */
function* permuteBlocks(
  records: Records,
  start: number,
  size: number,
  sourceOf: Uint32Array,
): Generator<number, void> {
  const held = createRecords(records.keyWords, size);
  for (let first = 0; first < sourceOf.length; first++) {
    if (sourceOf[first] === first) continue;
    copyRecords(records, start + first * size, start + (first + 1) * size, held, 0);
    let block = first;
    for (let source = sourceOf[block]; source !== first; source = sourceOf[block]) {
      moveRecords(records, start + source * size, size, start + block * size);
      sourceOf[block] = block;
      block = source;
      yield size;
    }
    copyRecords(held, 0, size, records, start + block * size);
    sourceOf[block] = block;
  }
}

/**
 * Returns the parts, in order. It yields the records moved since the last yield, and needs the kernels' `partOf`,
 * `fills` and `bins` to be unchanged when it resumes. The span's keys must differ in bit `high - 1`.
 */
export function* splitSpan(
  kernels: SortKernels,
  records: Records,
  span: Span,
  partSize: number,
  unnumbered: boolean,
): Generator<number, Span[]> {
  const { start, end } = span;
  const { keyWords } = records;
  const { bins, fills } = kernels;
  const { low, partOf, highs } = planParts(kernels, records, span, partSize);
  const capacity = Math.floor(Math.min(MAX_BIN_WORDS, bins.length / highs.length) / (keyWords + 1));
  const binWords = capacity * (keyWords + 1);
  kernels.partOf.set(partOf);
  fills.fill(0);

  const blockParts = new Uint16Array(Math.floor((end - start) / capacity));
  const blockCounts = highs.map(() => 0);
  let blocks = 0;
  const flush = (part: number): void => {
    unload(bins, part * binWords, capacity, capacity, records, start + blocks * capacity);
    fills[part] = 0;
    blockCounts[part]++;
    blockParts[blocks++] = part;
  };
  const step = Math.floor(STEP_WORDS / (keyWords + 1));
  for (let at = start; at < end; at += step) {
    const count = Math.min(step, end - at);
    loadLeaf(kernels, records, at, at + count, unnumbered);
    kernels.flush = flush;
    kernels.distribute(keyWords, count, low, partOf.length - 1, capacity);
    // Or it would keep the caller's arrays alive.
    kernels.flush = undefined;
    yield count;
  }

  const nextBlocks = [0];
  for (const count of blockCounts) nextBlocks.push(nextBlocks[nextBlocks.length - 1] + count);
  const sourceOf = new Uint32Array(blocks);
  for (let block = 0; block < blocks; block++) sourceOf[nextBlocks[blockParts[block]]++] = block;
  yield* permuteBlocks(records, start, capacity, sourceOf);

  // From the back, each part moves up to leave room for what is still in the bins of those before it.
  const parts: Span[] = [];
  let place = end;
  for (let part = highs.length - 1; part >= 0; part--) {
    const partEnd = place;
    place -= fills[part];
    unload(bins, part * binWords, capacity, fills[part], records, place);
    for (let left = blockCounts[part]; left > 0; ) {
      const moved = Math.min(left, STEP_BLOCKS);
      left -= moved;
      blocks -= moved;
      place -= moved * capacity;
      moveRecords(records, start + blocks * capacity, moved * capacity, place);
      yield moved * capacity;
    }
    if (place < partEnd) parts.push({ start: place, end: partEnd, high: highs[part] });
  }
  return parts.reverse();
}
