import { checkChoice, checkInteger, checkObject, isList, show } from '../base/checks.js';
import { warnOfTypos } from '../base/options.js';
import { boxRanges, type RangeOptions } from './ranges/ranges.js';
import { referenceIndex, referencePoint } from './reference.js';
import {
  type CurveShape,
  checkCell,
  checkKey,
  isCompact,
  MAX_BITS,
  MAX_DIMS,
  VARIANTS,
  type Variant,
} from './shape.js';
import { walkCells } from './walk.js';

/** The grid that a curve covers, and which curve it is. An axis of `b` bits has cells 0 to 2^b - 1. */
export interface CurveOptions {
  /** 1 to 32. Needed when `bits` is one number. */
  dims?: number;
  /** 1 to 32: one number for all axes, or one for each. A key has as many bits as the axes together. */
  bits: number | ArrayLike<number>;
  /** Default `'hamilton'`. On unequal widths, only `'continuous'` makes all consecutive keys neighbours. */
  variant?: Variant;
}

/** An immutable description of a curve, from `createCurve` or `fitCurve`. It owns no GPU resource. */
export class Curve implements CurveShape {
  /** The number of axes. */
  readonly dims: number;
  /** The bits of each axis. */
  readonly bits: readonly number[];
  /** Which curve it is. Store it, and `bits`, with any keys that you keep. */
  readonly variant: Variant;
  /** The bits of a key, which is the sum of `bits`. */
  readonly keyBits: number;
  /** The 32-bit words that a key takes in a batch, least significant first. */
  readonly keyWords: number;

  constructor(bits: number[], variant: Variant) {
    this.dims = bits.length;
    this.bits = Object.freeze(bits);
    this.variant = variant;
    this.keyBits = bits.reduce((sum, width) => sum + width);
    this.keyWords = Math.ceil(this.keyBits / 32);
    Object.freeze(this);
  }

  /**
   * The key of one cell, which is an integer for each axis. For many cells, `encodeSync` and an engine are far faster.
   * Throws a `RangeError` for a cell of the wrong length, or off the grid.
   */
  index(cell: ArrayLike<number>): bigint {
    return referenceIndex(this, checkCell(this, 'cell', cell));
  }

  /**
   * The cell of one key, as an integer for each axis. Throws a `RangeError` for a key outside 0 to 2^keyBits - 1, or
   * for a `number` that is not a safe integer.
   */
  point(key: bigint | number): number[] {
    return referencePoint(this, checkKey(this, 'key', key));
  }

  /**
   * The cells of the keys `from` to `to`, both included, in key order: by default, the whole curve. Each is a
   * new array, and a step takes constant time on average. Throws a `RangeError` for a key that `point` refuses, or
   * if `from` is above `to`.
   */
  walk(from: bigint | number = 0, to?: bigint | number): IterableIterator<number[]> {
    const first = checkKey(this, 'from', from);
    const last = to === undefined ? (1n << BigInt(this.keyBits)) - 1n : checkKey(this, 'to', to);
    if (first > last) throw new RangeError(`from is ${first}, above to, ${last}`);
    return walkCells(this, first, last);
  }

  /**
   * The keys in a box of cells, as sorted `[first, last]` pairs. The box includes both corners, and a pair both ends.
   * They are exact unless the box needs more than `maxRanges` pairs; then they are a tight superset.
   *
   * Throws a `RangeError` for a corner off the grid, for a `minCell` above `maxCell`, and for an answer of more than
   * 262,144 pairs, or that number over `keyWords` for keys past 64 bits.
   */
  ranges(
    minCell: ArrayLike<number>,
    maxCell: ArrayLike<number>,
    options: RangeOptions = {},
  ): [bigint, bigint][] {
    return boxRanges(this, minCell, maxCell, options);
  }
}

function widthsOf({ dims, bits }: CurveOptions): number[] {
  if (!isList(bits)) {
    const width = checkInteger('bits', bits, 1, MAX_BITS);
    return new Array<number>(checkInteger('dims', dims, 1, MAX_DIMS)).fill(width);
  }
  checkInteger('the number of axes in bits', bits.length, 1, MAX_DIMS);
  if (dims !== undefined && dims !== bits.length) {
    throw new RangeError(`dims is ${show(dims)}, but bits has ${bits.length} axes`);
  }
  return Array.from(bits, (width, axis) => checkInteger(`bits[${axis}]`, width, 1, MAX_BITS));
}

/**
 * Describes a curve over a grid of cells. It also takes a curve's structured clone, as a worker receives it.
 * Throws a `TypeError` or a `RangeError` that names the bad option.
 *
 * @example createCurve({ dims: 3, bits: 5 }).index([5, 10, 20]); // 14111n
 */
export function createCurve(options: CurveOptions): Curve {
  checkObject(options, 'createCurve takes options such as { dims: 3, bits: 10 }');
  // A copy of a curve has `keyBits` too.
  if (!('keyWords' in options)) warnOfTypos('createCurve', options, ['dims', 'bits', 'variant']);
  const curve = new Curve(widthsOf(options), checkChoice('variant', options.variant, VARIANTS));
  if (curve.variant === 'skilling' && isCompact(curve)) {
    throw new RangeError(`the skilling variant needs equal bits on every axis, got [${curve.bits}]`);
  }
  return curve;
}

export function checkCurve(curve: unknown): void {
  // By its shape, not `instanceof`: two copies of the library may meet in one program.
  if (typeof (curve as Curve | undefined)?.point !== 'function') {
    throw new TypeError(`curve must come from createCurve or fitCurve, got ${show(curve)}`);
  }
}

/** The Z-order curve over the same grid. */
export function mortonOf(curve: CurveShape): Curve {
  return new Curve([...curve.bits], 'morton');
}
