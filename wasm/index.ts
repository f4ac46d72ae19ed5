// The CPU kernels. Each call takes one block of points from INPUT to OUTPUT; strides count bytes. Both ends
// are used in whole groups, so the caller must leave room for the last one.
import { joinRecords, splitPairs, splitWords } from './bytes';
import { BINS, BINS_BYTES, DIGITS, FILLS, MAX_PARTS, PART_OF } from './distribute';
import { hamilton } from './hamilton';
import { listInvalid } from './invalid';
import { LEAF, LEAF_BYTES } from './leaf-sort';
import { morton } from './morton';
import { toBytes, toPlanes } from './planes';
import { COLUMN, quantise32, quantise64 } from './quantise';
import { decodeSkilling, encodeSkilling } from './skilling';
import { encodeSquare } from './square';
import {
  BUFFER_BYTES,
  bitsOf,
  CELL_PLANES,
  cellPlane,
  dims,
  Format,
  forbiddenOf,
  GROUP,
  INPUT,
  INVALID,
  KEY_PLANES,
  keyBits,
  keyWords,
  levels,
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

/** True if the group from point `first` on may have an invalid point. */
function readPoints(format: Format, stride: usize, first: i32): bool {
  const isPairs = format === Format.Words && stride === 8 && dims === 2;
  if (isPairs) splitPairs(startOf(0) + 8 * first, cellPlane(0, 0));
  let faults = 0;
  for (let axis = 0; axis < dims; axis++) {
    const source = startOf(axis) + stride * first;
    const planes = cellPlane(axis, 0);
    if (format !== Format.Words) {
      faults |= i32(
        format === Format.Float32 ? quantise32(source, stride, axis) : quantise64(source, stride, axis),
      );
      splitWords(COLUMN, 4, planes);
    } else if (!isPairs) splitWords(source, stride, planes);
    faults |= i32(toPlanes(planes, bitsOf(axis), format === Format.Words ? forbiddenOf(axis) : 0));
  }
  return faults !== 0;
}

/** True if the group from key `first` on may have a key that is too large. */
function readKeys(first: i32): bool {
  const source = INPUT + 4 * keyWords * first;
  if (keyWords === 2) splitPairs(source, KEY_PLANES);
  let faults = false;
  for (let word = 0; word < keyWords; word++) {
    const bits = min(32, keyBits - 32 * word);
    const planes = KEY_PLANES + WORD_PLANES * word;
    if (keyWords !== 2) splitWords(source + 4 * word, 4 * keyWords, planes);
    faults = toPlanes(planes, bits, ~topOf(bits));
  }
  return faults;
}

/** From cell planes to the group's keys. */
function writeKeys(variant: Variant, first: i32): void {
  if (dims === 2 && keyBits === 2 * levels && variant !== Variant.Morton) encodeSquare(variant);
  else {
    transform(variant, true);
    toBytes(KEY_PLANES, keyBits);
  }
  joinRecords(KEY_PLANES, keyWords, OUTPUT + 4 * keyWords * first);
}

function writeCells(first: i32): void {
  for (let axis = 0; axis < dims; axis++) toBytes(cellPlane(axis, 0), bitsOf(axis));
  joinRecords(CELL_PLANES, dims, OUTPUT + 4 * dims * first);
}

/** Points to keys. Returns the number of points listed in INVALID, whose keys mean nothing. */
export function encode(variant: Variant, format: Format, stride: usize, count: i32): i32 {
  // No group writes to the bytes above a key's bits.
  memory.fill(KEY_PLANES, 0, WORD_PLANES * keyWords);
  let found = 0;
  for (let first = 0; first < count; first += GROUP) {
    if (readPoints(format, stride, first)) {
      found = listInvalid(format, dims, stride, first, min(first + GROUP, count), found);
    }
    writeKeys(variant, first);
  }
  return found;
}

/** Keys to cells or, unless `target` is negative, to that variant's keys. True if a key may be too large. */
export function decode(variant: Variant, target: Variant, count: i32): bool {
  // No group writes anything but 0 above an axis's bits, and a valid key has 0 above its own.
  memory.fill(CELL_PLANES, 0, WORD_PLANES * dims);
  let faults = false;
  for (let first = 0; first < count; first += GROUP) {
    if (readKeys(first)) faults = true;
    transform(variant, false);
    if (target < 0) writeCells(first);
    else writeKeys(target, first);
  }
  return faults;
}
