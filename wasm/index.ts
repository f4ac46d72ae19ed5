// The CPU kernels. Each call takes one block of points from INPUT to OUTPUT; strides count bytes. Both ends
// are used in whole groups, so the caller must leave room for the last one.
import { BINS, BINS_BYTES, DIGITS, FILLS, MAX_PARTS, PART_OF } from './distribute';
import { hamilton } from './hamilton';
import { listInvalid } from './invalid';
import { LEAF, LEAF_BYTES } from './leaf-sort';
import { morton } from './morton';
import { fromPlanes, toPlanes } from './planes';
import { COLUMN, quantise32, quantise64 } from './quantise';
import { decodeSkilling, encodeSkilling } from './skilling';
import {
  BUFFER_BYTES,
  bitsOf,
  cellPlane,
  dims,
  Format,
  forbiddenOf,
  GROUP,
  INPUT,
  INVALID,
  KEY_PLANES,
  keyBits,
  OUTPUT,
  startOf,
  topOf,
  Variant,
  WORD_PLANES,
} from './state';

export { bound } from './bounds';
export { distribute, numberRecords } from './distribute';
export { sortLeaf } from './leaf-sort';
export { setBits, setGrid, setLayout } from './state';

// The regions of memory that the host reads and writes.
export const input: usize = INPUT;
export const inputBytes: i32 = BUFFER_BYTES;
export const output: usize = OUTPUT;
export const outputBytes: i32 = BUFFER_BYTES;
export const invalid: usize = INVALID;
export const invalidBytes: i32 = BUFFER_BYTES;
export const leaf: usize = LEAF;
export const leafBytes: i32 = LEAF_BYTES;
export const partOf: usize = PART_OF;
export const partOfBytes: i32 = 2 * DIGITS;
export const fills: usize = FILLS;
export const fillsBytes: i32 = 4 * MAX_PARTS;
export const bins: usize = BINS;
export const binsBytes: i32 = BINS_BYTES;

function transform(variant: Variant, encodes: bool): void {
  // Skilling's curve is Hamilton's in 1D and 2D.
  if (variant === Variant.Morton) morton(encodes);
  else if (variant !== Variant.Skilling || dims <= 2) hamilton(variant, encodes);
  else if (encodes) encodeSkilling();
  else decodeSkilling();
}

function keyBytes(): usize {
  return 4 * ((keyBits + 31) >> 5);
}

/** True if the group from point `first` on may have an invalid point. */
function readPoints(format: Format, stride: usize, first: i32): bool {
  let faults = 0;
  for (let axis = 0; axis < dims; axis++) {
    const source = startOf(axis) + stride * first;
    if (format === Format.Words) {
      faults |= i32(toPlanes(source, stride, bitsOf(axis), forbiddenOf(axis), cellPlane(axis, 0)));
    } else {
      faults |= i32(
        format === Format.Float32 ? quantise32(source, stride, axis) : quantise64(source, stride, axis),
      );
      toPlanes(COLUMN, 4, bitsOf(axis), 0, cellPlane(axis, 0));
    }
  }
  return faults !== 0;
}

/** True if the group from key `first` on may have a key that is too large. */
function readKeys(first: i32): bool {
  let faults = false;
  for (let word = 0; 32 * word < keyBits; word++) {
    const bits = min(32, keyBits - 32 * word);
    const source = INPUT + keyBytes() * first + 4 * word;
    faults = toPlanes(source, keyBytes(), bits, ~topOf(bits), KEY_PLANES + WORD_PLANES * word);
  }
  return faults;
}

function writeKeys(first: i32): void {
  for (let word = 0; 32 * word < keyBits; word++) {
    const target = OUTPUT + keyBytes() * first + 4 * word;
    fromPlanes(KEY_PLANES + WORD_PLANES * word, min(32, keyBits - 32 * word), target, keyBytes());
  }
}

function writeCells(first: i32): void {
  for (let axis = 0; axis < dims; axis++) {
    fromPlanes(cellPlane(axis, 0), bitsOf(axis), OUTPUT + 4 * (dims * first + axis), 4 * dims);
  }
}

/** Points to keys. Returns the number of points listed in INVALID, whose keys mean nothing. */
export function encode(variant: Variant, format: Format, stride: usize, count: i32): i32 {
  let found = 0;
  for (let first = 0; first < count; first += GROUP) {
    if (readPoints(format, stride, first)) {
      found = listInvalid(format, dims, stride, first, min(first + GROUP, count), found);
    }
    transform(variant, true);
    writeKeys(first);
  }
  return found;
}

/** Keys to cells or, unless `target` is negative, to that variant's keys. True if a key may be too large. */
export function decode(variant: Variant, target: Variant, count: i32): bool {
  let faults = false;
  for (let first = 0; first < count; first += GROUP) {
    if (readKeys(first)) faults = true;
    transform(variant, false);
    if (target < 0) writeCells(first);
    else {
      transform(target, true);
      writeKeys(first);
    }
  }
  return faults;
}
