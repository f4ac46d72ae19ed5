import { checkInteger, isList, show } from '../base/checks.js';

export const VARIANTS = ['hamilton', 'composable', 'skilling', 'morton', 'continuous'] as const;
/**
 * Which curve visits the grid.
 *
 * - `'hamilton'`: the default Hilbert curve. It can jump where axes have unequal widths.
 * - `'continuous'`: the same on equal widths, and it never jumps. Prefer it for new keys on unequal widths.
 * - `'composable'`: `'hamilton'` with its axes rotated.
 * - `'skilling'`: Skilling's Hilbert curve, as in Python's `hilbertcurve`. It needs equal widths.
 * - `'morton'`: Z-order, with axis 0 in the low bit.
 */
export type Variant = (typeof VARIANTS)[number];

export const MAX_DIMS = 32;
export const MAX_BITS = 32;

/** The plain data of a curve: all that the kernels need. */
export interface CurveShape {
  readonly dims: number;
  /** Bits of each axis. */
  readonly bits: readonly number[];
  readonly variant: Variant;
  /** The sum of `bits`. */
  readonly keyBits: number;
  /** 32-bit words in a key. */
  readonly keyWords: number;
}

/** Equal for equal curves: the key of every cache. */
export function curveId(curve: CurveShape): string {
  return `${curve.variant} [${curve.bits}]`;
}

export function levelsOf(curve: CurveShape): number {
  return Math.max(...curve.bits);
}

export function isCompact(curve: CurveShape): boolean {
  return curve.bits.some((bits) => bits !== curve.bits[0]);
}

/** A mask of the axes that have a bit at `level`; level 0 is the finest. */
export function activeAxes(curve: CurveShape, level: number): number {
  return curve.bits.reduce((mask, bits, axis) => (bits > level ? mask | (1 << axis) : mask), 0) >>> 0;
}

/** The key bits that belong to levels finer than `level`. */
export function keyBitsBelow(curve: CurveShape, level: number): number {
  return curve.bits.reduce((sum, bits) => sum + Math.min(bits, level), 0);
}

/** How far the axes are rotated at the top level: all that sets `hamilton` apart from `composable`. */
export function startRotation(curve: CurveShape): number {
  const { dims, bits, variant } = curve;
  if (variant === 'continuous') return (bits.indexOf(levelsOf(curve)) + 1) % dims;
  return variant === 'hamilton' ? 1 % dims : 0;
}

/** The most significant word of the largest key. */
export function topWordMask(curve: CurveShape): number {
  return 0xffffffff >>> (32 * curve.keyWords - curve.keyBits);
}

export function checkCell(curve: CurveShape, name: string, cell: unknown): number[] {
  if (!isList(cell))
    throw new TypeError(`${name} must be an array of ${curve.dims} integers, got ${show(cell)}`);
  if (cell.length !== curve.dims) {
    throw new RangeError(`${name} has ${cell.length} coordinates, expected ${curve.dims}`);
  }
  return curve.bits.map((bits, axis) => checkInteger(`${name}, axis ${axis},`, cell[axis], 0, 2 ** bits - 1));
}

export function checkKey({ keyBits }: CurveShape, name: string, key: bigint | number): bigint {
  if (typeof key !== 'bigint' && !Number.isSafeInteger(key)) {
    const Fault = typeof key === 'number' ? RangeError : TypeError;
    throw new Fault(`${name} must be a bigint or a safe integer, got ${show(key)}`);
  }
  if (key < 0 || BigInt(key) >> BigInt(keyBits)) {
    throw new RangeError(`${name} must be from 0 to 2^${keyBits} - 1, got ${key}`);
  }
  return BigInt(key);
}
