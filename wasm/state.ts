// The module's fixed memory, and the description of the job in hand. AssemblyScript, as is all of this folder.

/** Points that pass through the kernels together: one for each bit of a vector. */
export const GROUP: i32 = 128;
/** Bytes in a plane: a vector that holds the same bit of every point in a group. */
export const PLANE: usize = 16;
/** Bytes in the planes of one byte, and of one 32-bit word. */
export const BYTE_PLANES: usize = 8 * PLANE;
export const WORD_PLANES: usize = 32 * PLANE;

export const BUFFER_BYTES: i32 = 1 << 16;
/** Node's large arrays start this far into a cache line. On AMD processors, a copy is faster if both ends agree. */
const LINE_OFFSET: i32 = 16;
export const INPUT: usize = memory.data(BUFFER_BYTES + LINE_OFFSET, 64) + LINE_OFFSET;
export const OUTPUT: usize = memory.data(BUFFER_BYTES + LINE_OFFSET, 64) + LINE_OFFSET;
/** The block's invalid points, as 32-bit indices. */
export const INVALID: usize = memory.data(BUFFER_BYTES, 64);

/** Indexed by axis, then level. */
export const CELL_PLANES: usize = memory.data(32 * 32 * 16, 64);
/** Indexed by key bit. */
export const KEY_PLANES: usize = memory.data(32 * 32 * 16, 64);

export enum Format {
  Words,
  Float32,
  Float64,
}

export enum Variant {
  Hamilton,
  Composable,
  Skilling,
  Morton,
  Continuous,
}

const BITS: usize = memory.data(32 * 4, 4);
const STARTS: usize = memory.data(32 * 4, 4);
const FORBIDDEN: usize = memory.data(32 * 4, 4);
const GRID: usize = memory.data(32 * 32, 8);

export let dims: i32 = 0;
export let levels: i32 = 0;
export let keyBits: i32 = 0;
export let keyWords: i32 = 0;

/** Axes must be set in order, from 0: the last one ends the curve. */
export function setBits(axis: i32, bits: i32): void {
  store<i32>(BITS + 4 * axis, bits);
  dims = axis + 1;
  levels = axis ? max(levels, bits) : bits;
  keyBits = axis ? keyBits + bits : bits;
  keyWords = (keyBits + 31) >> 5;
}

/** `offset` counts bytes into INPUT. A cell with one of the `forbidden` bits is invalid. */
export function setLayout(axis: i32, offset: usize, forbidden: u32): void {
  store<usize>(STARTS + 4 * axis, INPUT + offset);
  store<u32>(FORBIDDEN + 4 * axis, forbidden);
}

/** `zoom, origin, scale` for Float64, and `high, low, scale` for Float32. */
export function setGrid(axis: i32, first: f64, second: f64, scale: f64): void {
  store<f64>(GRID + 32 * axis, first);
  store<f64>(GRID + 32 * axis, second, 8);
  store<f64>(GRID + 32 * axis, scale, 16);
}

export function bitsOf(axis: i32): i32 {
  return load<i32>(4 * axis, BITS);
}

export function startOf(axis: i32): usize {
  return load<usize>(4 * axis, STARTS);
}

export function forbiddenOf(axis: i32): u32 {
  return load<u32>(4 * axis, FORBIDDEN);
}

export function gridOf(axis: i32, field: i32): f64 {
  return load<f64>(32 * axis + 8 * field, GRID);
}

export function cellPlane(axis: i32, level: i32): usize {
  return CELL_PLANES + WORD_PLANES * axis + PLANE * level;
}

/** The largest value of 1 to 32 bits. */
export function topOf(bits: i32): u32 {
  return u32.MAX_VALUE >> (32 - bits);
}
