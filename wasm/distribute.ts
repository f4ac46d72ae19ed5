// The `distribute` of src/cpu/scalar-sort.ts. Its records arrive in LEAF.
import { bitsFrom, copyKey, LEAF } from './leaf-sort';

export const MAX_PARTS: i32 = 1 << 10;
export const DIGITS: i32 = 1 << 14;
export const BINS_BYTES: i32 = 3 << 19;

export const PART_OF: usize = memory.data(2 * DIGITS, 64);
export const FILLS: usize = memory.data(4 * MAX_PARTS, 64);
export const BINS: usize = memory.data(BINS_BYTES, 64);

declare function flush(part: i32): void;

function fillBins(size: usize, count: i32, low: i32, mask: u32, capacity: i32): void {
  const orderOffset = size * capacity;
  const binBytes = orderOffset + 4 * capacity;
  const end = LEAF + size * count;
  let key = LEAF;
  let index = end;
  while (key < end) {
    let part: i32;
    let fill: i32;
    // A call in this loop would keep its values out of registers.
    do {
      part = load<u16>(2 * ((size === 4 ? load<u32>(key) >> low : bitsFrom(key, low)) & mask), PART_OF);
      const bin = BINS + binBytes * part;
      fill = load<i32>(4 * part, FILLS);
      store<i32>(4 * part, fill + 1, FILLS);
      copyKey(key, bin + size * fill, size);
      store<u32>(bin + orderOffset + 4 * fill, load<u32>(index));
      key += size;
      index += 4;
    } while (++fill < capacity && key < end);
    if (fill === capacity) flush(part);
  }
}

export function distribute(keyWords: i32, count: i32, low: i32, mask: u32, capacity: i32): void {
  if (keyWords === 1) inline.always(fillBins(4, count, low, mask, capacity));
  else if (keyWords === 2) inline.always(fillBins(8, count, low, mask, capacity));
  else fillBins(4 * keyWords, count, low, mask, capacity);
}

/** Gives the records in LEAF the indices from `first` up. */
export function numberRecords(keyWords: i32, count: i32, first: u32): void {
  const order = LEAF + 4 * keyWords * count;
  let indices = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
  for (let at = order; at < order + 4 * count; at += 16) {
    v128.store(at, indices);
    indices = i32x4.add(indices, i32x4.splat(4));
  }
}
