// Splits a span into parts by its top bits: stable, in place, and in block copies. Records collect in one small
// bin a part; each full bin goes back over records already read; then those blocks are put in order.
import { copyRecords, createRecords, moveRecords, type Records, readDigit, type Span } from './records.js';
import { loadLeaf, type SortKernels, unload } from './sort-kernels.js';

/** What one call of `distribute` takes. */
const STEP_WORDS = 1 << 13;
const MAX_BIN_WORDS = 1 << 11;
/** Blocks that the last stage moves between yields. */
const STEP_BLOCKS = 256;
/** How full a part may make a leaf, by the sample. The few that overflow are split again. */
const LEAF_SHARE = 7 / 8;
const SAMPLES_A_PART = 32;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** The digit is the key's bits from `low` up to the span's `high`. A part is a run of digits with one prefix. */
export interface Plan {
  low: number;
  partOf: Uint16Array;
  /** By part: the bit from which its keys agree. */
  highs: number[];
}

/** Chooses parts that fit a leaf, as far as a sample tells, so that crowded regions are cut finer. */
export function planParts(kernels: SortKernels, { keyWords, keys }: Records, span: Span): Plan {
  const size = (LEAF_SHARE * kernels.leaf.length) / (keyWords + 1);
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

/**
 * Puts the records from `start` to `end` in the kernels' bins, and calls `flush` to empty each that fills. With
 * `first`, they have no indices yet, and get those from `first` up. Yields the records moved.
 */
export function* distribute(
  kernels: SortKernels,
  { low, partOf }: Plan,
  capacity: number,
  records: Records,
  { start, end }: Omit<Span, 'high'>,
  first: number | undefined,
  flush: (part: number) => void,
): Generator<number, void> {
  const { keyWords } = records;
  const step = Math.floor(STEP_WORDS / (keyWords + 1));
  kernels.partOf.set(partOf);
  kernels.fills.fill(0);
  for (let at = start; at < end; at += step) {
    const count = Math.min(step, end - at);
    loadLeaf(kernels, records, at, at + count, first === undefined ? first : first + at - start);
    kernels.flush = flush;
    kernels.distribute(keyWords, count, low, partOf.length - 1, capacity);
    // Or it would keep the caller's arrays alive.
    kernels.flush = undefined;
    yield count;
  }
}

/** The records that each bin holds, when the kernels' bins are shared out among the parts of a plan. */
export function binCapacity({ bins }: SortKernels, { highs }: Plan, keyWords: number): number {
  return Math.floor(Math.min(MAX_BIN_WORDS, bins.length / highs.length) / (keyWords + 1));
}

/** Where parts of these sizes will be, empty ones included. */
export function partsOf({ start }: Span, { highs }: Plan, sizeOf: (part: number) => number): Span[] {
  let end = start;
  return highs.map((high, part) => {
    const from = end;
    end += sizeOf(part);
    return { start: from, end, high };
  });
}

/** What has been read of a span: each part's last records are in its bin, and the rest in blocks at the span's front. */
interface Blocks extends Pick<SortKernels, 'bins' | 'fills'> {
  /** The records in a bin or a block. */
  capacity: number;
  /** By block, in the order in which they were written. */
  parts: number[];
  /** By part: the records in its blocks. */
  sizes: number[];
}

/**
 * Moves the records to their parts, from the back. Blocks yet to be placed stay packed at the front, since the
 * last of them fills the hole that each leaves. Yields the record from which all are in place.
 */
function* placeBlocks(records: Records, spans: readonly Span[], blocks: Blocks): Generator<number, void> {
  const { bins, fills, capacity, parts, sizes } = blocks;
  const startOf = (block: number): number => spans[0].start + block * capacity;
  const held = createRecords(records.keyWords, capacity);
  // A block's rank is its place among the blocks once they are in order.
  const nextRanks = [0];
  for (const [part, size] of sizes.entries()) nextRanks.push(nextRanks[part] + size / capacity);
  let left = parts.length;
  const rankOf = parts.map((part) => nextRanks[part]++);
  const blockOf = new Uint32Array(left);
  for (let block = 0; block < left; block++) blockOf[rankOf[block]] = block;

  const place = (to: number): void => {
    const hole = blockOf[--left];
    const last = startOf(left);
    const isInTheWay = to < last + capacity;
    if (isInTheWay) copyRecords(records, last, last + capacity, held, 0);
    moveRecords(records, startOf(hole), capacity, to);
    if (hole === left) return;
    if (isInTheWay) copyRecords(held, 0, capacity, records, startOf(hole));
    else moveRecords(records, last, capacity, startOf(hole));
    rankOf[hole] = rankOf[left];
    blockOf[rankOf[hole]] = hole;
  };

  for (let part = spans.length - 1; part >= 0; part--) {
    const { start } = spans[part];
    for (let at = sizes[part] - capacity; at >= 0; at -= capacity) {
      place(start + at);
      if (left % STEP_BLOCKS === 0) yield spans[part].end;
    }
    unload(
      bins,
      part * capacity * (records.keyWords + 1),
      capacity,
      fills[part],
      records,
      start + sizes[part],
    );
    yield start;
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
  first: number | undefined,
): Generator<number, Span[]> {
  const plan = planParts(kernels, records, span);
  const { bins, fills } = kernels;
  const capacity = binCapacity(kernels, plan, records.keyWords);
  const parts: number[] = [];
  const sizes = plan.highs.map(() => 0);
  yield* distribute(kernels, plan, capacity, records, span, first, (part) => {
    const to = span.start + parts.length * capacity;
    unload(bins, part * capacity * (records.keyWords + 1), capacity, capacity, records, to);
    fills[part] = 0;
    sizes[part] += capacity;
    parts.push(part);
  });
  const spans = partsOf(span, plan, (part) => sizes[part] + fills[part]);
  let placed = span.end;
  for (const from of placeBlocks(records, spans, { bins, fills, capacity, parts, sizes })) {
    yield 2 * (placed - from);
    placed = from;
  }
  return spans.filter(({ start, end }) => start < end);
}
