// Sorts the records in LEAF: their keys, followed by their indices. Counting passes take the top bits that
// differ, and runs of keys that those bits do not tell apart go round again.

export const LEAF_BYTES: i32 = 3 << 17;
export const LEAF: usize = memory.data(LEAF_BYTES + 64, 64);
/** Laid out as LEAF is. The padding of both lets a digit be read as a whole word. */
const SPARE: usize = memory.data(LEAF_BYTES + 64, 64);

const MAX_DIGIT_BITS: i32 = 12;
const MAX_PASSES: i32 = 3;
const FEW: i32 = 24;
/** A pass counts the next pass's digits as it goes, so the two tables take turns. */
const TABLE_BYTES: i32 = 4 << MAX_DIGIT_BITS;
const TABLES: usize = memory.data(2 * TABLE_BYTES, 64);

let keyBytes: usize = 0;
/** From the first key to the first index. */
let orderOffset: usize = 0;

/** At least 25 of a key's bits, from `low` up. */
export function bitsFrom(key: usize, low: i32): u32 {
  return load<u32>(key + (low >> 3)) >> (low & 7);
}

export function copyKey(from: usize, to: usize, size: usize): void {
  if (size === 4) store<u32>(to, load<u32>(from));
  else {
    for (let at: usize = 0; at + 8 < size; at += 8) store<u64>(to + at, load<u64>(from + at));
    store<u64>(to + size - 8, load<u64>(from + size - 8));
  }
}

function isBelow(a: usize, b: usize, size: usize): bool {
  if (size === 4) return load<u32>(a) < load<u32>(b);
  let at = size - 8;
  while (at > 0 && load<u64>(a + at) === load<u64>(b + at)) at = at < 8 ? 0 : at - 8;
  return load<u64>(a + at) < load<u64>(b + at);
}

function insertionSort(start: i32, end: i32, size: usize): void {
  const order = LEAF + orderOffset;
  for (let i = start + 1; i < end; i++) {
    const index = load<u32>(order + 4 * i);
    copyKey(LEAF + size * i, SPARE, size);
    let at = i;
    for (; at > start && isBelow(SPARE, LEAF + size * (at - 1), size); at--) {
      copyKey(LEAF + size * (at - 1), LEAF + size * at, size);
      store<u32>(order + 4 * at, load<u32>(order + 4 * (at - 1)));
    }
    copyKey(SPARE, LEAF + size * at, size);
    store<u32>(order + 4 * at, index);
  }
}

/** `high`, lowered past the bits that all of the keys share: 0 if they are equal. */
function differingBits(start: i32, end: i32, high: i32): i32 {
  for (let word = (high - 1) >> 5; word >= 0; word--) {
    const first = LEAF + keyBytes * start + 4 * word;
    const topBit = 1 << (min(high - 32 * word, 32) - 1);
    let differs = 0;
    for (let at = first; at < LEAF + keyBytes * end && !(differs & topBit); at += keyBytes) {
      differs |= load<i32>(first) ^ load<i32>(at);
    }
    if (differs) return 32 * word + 32 - clz(differs);
  }
  return 0;
}

function increment(table: usize, digit: u32): u32 {
  const count = load<u32>(table + 4 * digit);
  store<u32>(table + 4 * digit, count + 1);
  return count;
}

function scatter(
  source: usize,
  target: usize,
  start: i32,
  end: i32,
  size: usize,
  shift: i32,
  mask: u32,
  places: usize,
  bits: i32,
  nextMask: u32,
  counts: usize,
): void {
  const targetOrder = target + orderOffset;
  let index = source + orderOffset + 4 * start;
  const last = source + size * end;
  for (let key = source + size * start; key < last; key += size, index += 4) {
    const digits = bitsFrom(key, shift);
    const point = load<u32>(index);
    const place = increment(places, digits & mask);
    if (counts) increment(counts, (digits >> bits) & nextMask);
    copyKey(key, target + size * place, size);
    store<u32>(targetOrder + 4 * place, point);
  }
}

/** The mask of a digit of up to `bits` that starts at `low` and stops at `high`. */
function maskOf(low: i32, high: i32, bits: i32): u32 {
  return (1 << min(bits, high - low)) - 1;
}

/** Sorts by the key bits from `low` up to `high`, `bits` of them a pass. */
function countingSort(start: i32, end: i32, low: i32, high: i32, bits: i32, size: usize): void {
  let places = TABLES;
  let counts = TABLES + TABLE_BYTES;
  let source = LEAF;
  let target = SPARE;
  memory.fill(places, 0, 4 << bits);
  const firstMask = maskOf(low, high, bits);
  for (let key = LEAF + size * start; key < LEAF + size * end; key += size) {
    increment(places, bitsFrom(key, low) & firstMask);
  }
  for (let shift = low; shift < high; shift += bits) {
    for (let at = places, place = start; at < places + (4 << bits); at += 4) {
      const count = load<i32>(at);
      store<i32>(at, place);
      place += count;
    }
    const mask = maskOf(shift, high, bits);
    if (shift + bits < high) {
      memory.fill(counts, 0, 4 << bits);
      const nextMask = maskOf(shift + bits, high, bits);
      inline.always(scatter(source, target, start, end, size, shift, mask, places, bits, nextMask, counts));
    } else inline.always(scatter(source, target, start, end, size, shift, mask, places, 0, 0, 0));
    source = target;
    target = LEAF + SPARE - source;
    places = counts;
    counts = 2 * TABLES + TABLE_BYTES - places;
  }
  if (source === LEAF) return;
  memory.copy(LEAF + size * start, SPARE + size * start, size * (end - start));
  memory.copy(LEAF + orderOffset + 4 * start, SPARE + orderOffset + 4 * start, 4 * (end - start));
}

/** Sorts each run of keys that agree in the `bits` from `low` up, at most 57 of them. */
function sortTies(start: i32, end: i32, low: i32, bits: i32): void {
  const mask = (((<u64>1) << bits) - 1) << (low & 7);
  const size = keyBytes;
  let at = LEAF + size * start + (low >> 3);
  let first = start;
  let previous = load<u64>(at);
  for (let i = start + 1; i <= end; i++) {
    at += size;
    const digits = i < end ? load<u64>(at) : ~previous;
    if (!((digits ^ previous) & mask)) continue;
    if (i - first > 1) sortSpan(first, i, low);
    first = i;
    previous = digits;
  }
}

function sortSpan(start: i32, end: i32, givenHigh: i32): void {
  if (end - start <= FEW) {
    if (keyBytes === 4) inline.always(insertionSort(start, end, 4));
    else if (keyBytes === 8) inline.always(insertionSort(start, end, 8));
    else insertionSort(start, end, keyBytes);
    return;
  }
  const high = differingBits(start, end, givenHigh);
  if (high === 0) return;
  // About as many counters as records, so that time stays linear over many small spans.
  const widest = min(MAX_DIGIT_BITS, 32 - clz(end - start));
  const passes = min(MAX_PASSES, (high + widest - 1) / widest);
  const bits = min(widest, (high + passes - 1) / passes);
  const low = max(0, high - passes * bits);
  if (keyBytes === 4) inline.always(countingSort(start, end, low, high, bits, 4));
  else if (keyBytes === 8) inline.always(countingSort(start, end, low, high, bits, 8));
  else countingSort(start, end, low, high, bits, keyBytes);
  if (low > 0) sortTies(start, end, low, high - low);
}

/** The keys agree from bit `high` up. */
export function sortLeaf(keyWords: i32, count: i32, high: i32): void {
  keyBytes = 4 * keyWords;
  orderOffset = keyBytes * count;
  sortSpan(0, count, high);
}
