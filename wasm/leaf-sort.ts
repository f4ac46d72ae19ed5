// Sorts the records in LEAF: their keys, followed by their indices. Counting passes take the top bits that
// differ, and runs of keys that those bits do not tell apart go round again.

export const LEAF_BYTES: i32 = 3 << 17;
export const LEAF: usize = memory.data(LEAF_BYTES + 64, 64);
/** Laid out as LEAF is. The padding of both lets a digit be read as a whole word. */
const SPARE: usize = memory.data(LEAF_BYTES + 64, 64);

const MAX_DIGIT_BITS: i32 = 12;
const MAX_PASSES: i32 = 3;
const FEW: i32 = 24;
const TABLE: usize = memory.data(4 << MAX_DIGIT_BITS, 64);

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

/** Counts in steps of 4, which is the size of an index. */
function increment(at: usize): usize {
  const count = load<usize>(at, TABLE);
  store<usize>(at, count + 4, TABLE);
  return count;
}

function countDigits(first: usize, last: usize, size: usize, shift: i32, mask: u32): void {
  let key = first;
  do {
    increment(4 * (bitsFrom(key, shift) & mask));
    key += size;
  } while (key < last);
}

function scatter(
  first: usize,
  last: usize,
  indices: usize,
  target: usize,
  size: usize,
  shift: i32,
  mask: u32,
): void {
  const targetOrder = target + orderOffset;
  let key = first;
  let index = indices;
  do {
    const word = load<u32>(key);
    const place = increment(4 * ((size === 4 ? word >> shift : bitsFrom(key, shift)) & mask));
    if (size === 4) store<u32>(target + place, word);
    else copyKey(key, target + (size >> 2) * place, size);
    store<u32>(targetOrder + place, load<u32>(index));
    key += size;
    index += 4;
  } while (key < last);
}

/** Moves the records from one copy to the other, in the order of a digit. */
function pass(source: usize, start: i32, end: i32, shift: i32, bits: i32): void {
  const size = keyBytes;
  const first = source + size * start;
  const last = source + size * end;
  const mask = (1 << bits) - 1;
  memory.fill(TABLE, 0, 4 << bits);
  countDigits(first, last, size, shift, mask);
  for (let at = 0, place = 4 * start; at < 4 << bits; at += 4) {
    const count = load<i32>(at, TABLE);
    store<i32>(at, place, TABLE);
    place += count;
  }
  const indices = source + orderOffset + 4 * start;
  const target = LEAF + SPARE - source;
  if (size === 4) inline.always(scatter(first, last, indices, target, 4, shift, mask));
  else if (size === 8) inline.always(scatter(first, last, indices, target, 8, shift, mask));
  else scatter(first, last, indices, target, size, shift, mask);
}

/** Sorts by the key bits from `low` up to `high`, `bits` of them a pass. */
function countingSort(start: i32, end: i32, low: i32, high: i32, bits: i32): void {
  const size = keyBytes;
  let source = LEAF;
  for (let shift = low; shift < high; shift += bits) {
    pass(source, start, end, shift, min(bits, high - shift));
    source = LEAF + SPARE - source;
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
  countingSort(start, end, low, high, bits);
  if (low > 0) sortTies(start, end, low, high - low);
}

/** The keys agree from bit `high` up. */
export function sortLeaf(keyWords: i32, count: i32, high: i32): void {
  keyBytes = 4 * keyWords;
  orderOffset = keyBytes * count;
  sortSpan(0, count, high);
}
