import { checkInteger, checkObject } from '../base/checks.js';
import { warnOfTypos } from '../base/options.js';
import { type BoundsLike, checkBounds, zoomedExtents } from './box.js';
import { type Curve, createCurve } from './curve.js';
import { MAX_BITS, MAX_DIMS, type Variant } from './shape.js';

/** The options of `fitCurve`. */
export interface FitOptions {
  /** The bits to share out. Default 64. An axis gets at least 1 and at most 32. */
  keyBits?: number;
  /** Default `'hamilton'`. With `'skilling'`, every axis gets the same bits. */
  variant?: Variant;
}

/**
 * A curve whose grid has the proportions of `bounds`, so that no key bit is spent on empty space. The curve does not
 * remember the bounds: pass them again to encode or sort. Throws a `RangeError` for bounds that are not finite, or for
 * fewer `keyBits` than axes.
 */
export function fitCurve(bounds: BoundsLike, options: FitOptions = {}): Curve {
  const { extents } = zoomedExtents(checkBounds(bounds));
  checkObject(options, 'options must be an object such as { keyBits: 32 }');
  warnOfTypos('fitCurve', options, ['keyBits', 'variant'], { bits: 'keyBits' });
  const dims = extents.length;
  const asked = checkInteger('keyBits', options.keyBits ?? 64, dims, MAX_DIMS * MAX_BITS);
  const keyBits = Math.min(asked, dims * MAX_BITS);
  const { variant } = options;
  if (variant === 'skilling') return createCurve({ dims, bits: Math.floor(keyBits / dims), variant });

  // Each bit halves the longest side of a cell. Stored keys depend on the tie rule: fewest bits, lowest axis.
  const bits = extents.map(() => 1);
  const side = (axis: number): number => (bits[axis] < MAX_BITS ? extents[axis] / 2 ** bits[axis] : -1);
  for (let spent = dims; spent < keyBits; spent++) {
    let longest = 0;
    for (let axis = 1; axis < dims; axis++) {
      if ((side(axis) - side(longest) || bits[longest] - bits[axis]) > 0) longest = axis;
    }
    bits[longest]++;
  }
  return createCurve({ bits, variant });
}
