// The sort's kernels in TypeScript, for hosts without WebAssembly SIMD.
import { differingBits, isBelow, type Records, readDigit, type Span } from './records.js';
import type { SortKernels } from './sort-kernels.js';

const LEAF_WORDS = 3 << 15;
const MAX_DIGIT_BITS = 11;
/** Up to this many records are sorted by insertion. */
const FEW = 24;

/** The records of a leaf, with room to move them. */
interface Leaf extends Records {
  spare: Uint32Array;
  lows: Int32Array;
  highs: Int32Array;
}

function insertionSort({ keyWords, keys, order }: Records, start: number, end: number): void {
  for (let i = start + 1; i < end; i++) {
    for (let at = i; at > start && isBelow(keys, keyWords, at, at - 1); at--) {
      for (let word = at * keyWords; word < (at + 1) * keyWords; word++) {
        const moved = keys[word];
        keys[word] = keys[word - keyWords];
        keys[word - keyWords] = moved;
      }
      const index = order[at];
      order[at] = order[at - 1];
      order[at - 1] = index;
    }
  }
}

/** From counts to the place of each digit's first record. */
function accumulate(places: Int32Array, length: number, first: number): void {
  for (let digit = 0, place = first; digit < length; digit++) {
    const count = places[digit];
    places[digit] = place;
    place += count;
  }
}

/** Sorts by the key bits from `low` up to the span's `high`, in two passes. */
function countingSort({ keyWords, keys, order, spare, lows, highs }: Leaf, span: Span, low: number): void {
  const { start, end, high } = span;
  const lowBits = (high - low) >> 1;
  const lowMask = (1 << lowBits) - 1;
  const mask = (1 << (high - low)) - 1;
  const lower = low >> 5;
  const upper = (high - 1) >> 5;
  lows.fill(0, 0, lowMask + 1);
  highs.fill(0, 0, (mask >> lowBits) + 1);
  for (let at = start * keyWords; at < end * keyWords; at += keyWords) {
    const digits = readDigit(keys[at + lower], keys[at + upper], low, mask);
    lows[digits & lowMask]++;
    highs[digits >> lowBits]++;
  }
  accumulate(lows, lowMask + 1, 0);
  accumulate(highs, (mask >> lowBits) + 1, start);
  const width = keyWords + 1;
  for (let i = start, at = start * keyWords; i < end; i++, at += keyWords) {
    const to = lows[readDigit(keys[at + lower], keys[at + upper], low, lowMask)]++ * width;
    spare[to] = keys[at];
    for (let word = 1; word < keyWords; word++) spare[to + word] = keys[at + word];
    spare[to + keyWords] = order[i];
  }
  for (let at = 0; at < (end - start) * width; at += width) {
    const place = highs[readDigit(spare[at + lower], spare[at + upper], low, mask) >> lowBits]++;
    keys[place * keyWords] = spare[at];
    for (let word = 1; word < keyWords; word++) keys[place * keyWords + word] = spare[at + word];
    order[place] = spare[at + keyWords];
  }
}

/** Sorts each run of keys that agree from bit `low` up. */
function sortTies(leaf: Leaf, { start, end, high }: Span, low: number): void {
  const { keyWords, keys } = leaf;
  const mask = (1 << (high - low)) - 1;
  const lower = low >> 5;
  const upper = (high - 1) >> 5;
  let first = start;
  let previous = -1;
  for (let i = start, at = start * keyWords; i <= end; i++, at += keyWords) {
    const digits = i < end ? readDigit(keys[at + lower], keys[at + upper], low, mask) : -1;
    if (digits === previous) continue;
    if (i - first > 1) sortSpan(leaf, first, i, low);
    first = i;
    previous = digits;
  }
}

/** Counting passes over the top bits that differ, then the same for keys that those bits do not tell apart. */
function sortSpan(leaf: Leaf, start: number, end: number, high: number): void {
  if (end - start <= FEW) {
    insertionSort(leaf, start, end);
    return;
  }
  const span = { start, end, high: differingBits(leaf, { start, end, high }) };
  if (span.high === 0) return;
  // No more counters than records, so that time stays linear over many small spans.
  const digitBits = Math.min(MAX_DIGIT_BITS, 31 - Math.clz32(end - start));
  const low = Math.max(0, span.high - 2 * digitBits);
  countingSort(leaf, span, low);
  if (low > 0) sortTies(leaf, span, low);
}

class ScalarSortKernels implements SortKernels {
  readonly leaf = new Uint32Array(LEAF_WORDS);
  readonly partOf = new Uint16Array(1 << 14);
  readonly fills = new Uint32Array(1 << 10);
  readonly bins = new Uint32Array(3 << 17);
  flush?: (part: number) => void;
  readonly #scratch = {
    spare: new Uint32Array(LEAF_WORDS),
    lows: new Int32Array(1 << MAX_DIGIT_BITS),
    highs: new Int32Array(1 << MAX_DIGIT_BITS),
  };

  numberRecords(keyWords: number, count: number, first: number): void {
    const { leaf } = this;
    for (let i = 0; i < count; i++) leaf[count * keyWords + i] = first + i;
  }

  sortLeaf(keyWords: number, count: number, high: number): void {
    const { spare, lows, highs } = this.#scratch;
    const order = this.leaf.subarray(count * keyWords);
    sortSpan({ keyWords, keys: this.leaf, order, spare, lows, highs }, 0, count, high);
  }

  distribute(keyWords: number, count: number, low: number, mask: number, capacity: number): void {
    const { leaf, partOf, fills, bins } = this;
    const lower = low >> 5;
    const upper = (low + 31 - Math.clz32(mask)) >> 5;
    for (let i = 0, at = 0; i < count; i++, at += keyWords) {
      const part = partOf[readDigit(leaf[at + lower], leaf[at + upper], low, mask)];
      const bin = part * capacity * (keyWords + 1);
      const fill = fills[part]++;
      bins[bin + fill * keyWords] = leaf[at];
      for (let word = 1; word < keyWords; word++) bins[bin + fill * keyWords + word] = leaf[at + word];
      bins[bin + capacity * keyWords + fill] = leaf[count * keyWords + i];
      if (fill + 1 === capacity) this.flush?.(part);
    }
  }
}

let kernels: SortKernels | undefined;

export function scalarSortKernels(): SortKernels {
  kernels ??= new ScalarSortKernels();
  return kernels;
}
