// Sorts a span that fits the cache: two counting passes over the top bits that differ, then the same for any
// run of keys that those bits do not tell apart.
import { differingBits, isBelow, type Records, readDigit, type Span } from './records.js';

const MAX_DIGIT_BITS = 11;
/** Up to this many records are sorted by insertion. */
const FEW = 24;
const SCRATCH_WORDS = 3 << 15;

/** Nothing stays in these from one call to the next. */
let scratch: Uint32Array;
let lowPlaces: Int32Array;
let highPlaces: Int32Array;

/** The most records that `sortLeaf` takes. */
export function leafSize(keyWords: number): number {
  return Math.floor(SCRATCH_WORDS / (keyWords + 1));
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

/** Sorts by the key bits from `low` up to the span's `high`. Keys of one word have loops of their own. */
function countingSort({ keyWords, keys, order }: Records, { start, end, high }: Span, low: number): void {
  const lowBits = (high - low) >> 1;
  const middle = low + lowBits;
  const lowMask = (1 << lowBits) - 1;
  const highMask = (1 << (high - middle)) - 1;
  const mask = (1 << (high - low)) - 1;
  const lower = low >> 5;
  const upper = (high - 1) >> 5;
  const lows = lowPlaces.fill(0, 0, lowMask + 1);
  const highs = highPlaces.fill(0, 0, highMask + 1);
  const spare = scratch;
  for (let at = start * keyWords; at < end * keyWords; at += keyWords) {
    const digits = readDigit(keys[at + lower], keys[at + upper], low, mask);
    lows[digits & lowMask]++;
    highs[digits >> lowBits]++;
  }
  accumulate(lows, lowMask + 1, 0);
  accumulate(highs, highMask + 1, start);
  const width = keyWords + 1;
  const length = (end - start) * width;
  if (keyWords === 1) {
    for (let i = start; i < end; i++) {
      const key = keys[i];
      const to = lows[(key >>> low) & lowMask]++ << 1;
      spare[to] = key;
      spare[to + 1] = order[i];
    }
    for (let at = 0; at < length; at += 2) {
      const key = spare[at];
      const to = highs[(key >>> middle) & highMask]++;
      keys[to] = key;
      order[to] = spare[at + 1];
    }
    return;
  }
  for (let i = start, at = start * keyWords; i < end; i++, at += keyWords) {
    const to = lows[readDigit(keys[at + lower], keys[at + upper], low, lowMask)]++ * width;
    spare[to] = keys[at];
    spare[to + 1] = keys[at + 1];
    for (let word = 2; word < keyWords; word++) spare[to + word] = keys[at + word];
    spare[to + keyWords] = order[i];
  }
  for (let at = 0; at < length; at += width) {
    const place = highs[readDigit(spare[at + lower], spare[at + upper], low, mask) >> lowBits]++;
    const to = place * keyWords;
    keys[to] = spare[at];
    keys[to + 1] = spare[at + 1];
    for (let word = 2; word < keyWords; word++) keys[to + word] = spare[at + word];
    order[place] = spare[at + keyWords];
  }
}

/** Sorts each run of keys that agree from bit `low` up. */
function sortTies(records: Records, { start, end, high }: Span, low: number): void {
  const { keyWords, keys } = records;
  const mask = (1 << (high - low)) - 1;
  const lower = low >> 5;
  const upper = (high - 1) >> 5;
  let first = start;
  let previous = -1;
  for (let i = start, at = start * keyWords; i <= end; i++, at += keyWords) {
    const digits = i < end ? readDigit(keys[at + lower], keys[at + upper], low, mask) : -1;
    if (digits === previous) continue;
    if (i - first > FEW) sortLeaf(records, { start: first, end: i, high: low });
    else if (i - first > 1) insertionSort(records, first, i);
    first = i;
    previous = digits;
  }
}

/** Stable, and in place. */
export function sortLeaf(records: Records, given: Span): void {
  const { start, end } = given;
  if (end - start <= FEW) {
    insertionSort(records, start, end);
    return;
  }
  const high = differingBits(records, given);
  if (high === 0) return;
  scratch ??= new Uint32Array(SCRATCH_WORDS);
  lowPlaces ??= new Int32Array(1 << MAX_DIGIT_BITS);
  highPlaces ??= new Int32Array(1 << MAX_DIGIT_BITS);
  // No more counters than records, so that time stays linear over many small spans.
  const digitBits = Math.min(MAX_DIGIT_BITS, 31 - Math.clz32(end - start));
  const low = Math.max(0, high - 2 * digitBits);
  const span = { start, end, high };
  countingSort(records, span, low);
  if (low > 0) sortTies(records, span, low);
}
