// Boxes of cells for the tests of box queries, and what can be said of them without the library.
import fc from 'fast-check';
import { createCurve } from '../../src/curve/curve.js';

export function anyCurve(variant) {
  const width = fc.integer({ min: 1, max: 32 });
  const equal = fc.tuple(width, width).map(([dims, bits]) => new Array(dims).fill(bits));
  const unequal = fc.array(width, { minLength: 1, maxLength: 32, size: 'max' });
  return (variant === 'skilling' ? equal : fc.oneof(equal, unequal)).map((bits) =>
    createCurve({ bits, variant }),
  );
}

export function boxOn(curve) {
  const ends = curve.bits.map((bits) => fc.tuple(fc.nat(2 ** bits - 1), fc.nat(2 ** bits - 1)));
  return fc.tuple(...ends).map((pairs) => ({
    min: pairs.map((pair) => Math.min(...pair)),
    max: pairs.map((pair) => Math.max(...pair)),
  }));
}

export function anyBox(variant) {
  return anyCurve(variant).chain((curve) => fc.tuple(fc.constant(curve), boxOn(curve)));
}

export function isInBox(cell, { min, max }) {
  return cell.every((value, axis) => min[axis] <= value && value <= max[axis]);
}

export function volumeOf({ min, max }) {
  return min.reduce((volume, low, axis) => volume * BigInt(max[axis] - low + 1), 1n);
}

export function keysIn(ranges) {
  return ranges.reduce((sum, [first, last]) => sum + last - first + 1n, 0n);
}

/** The fewest keys that `maxRanges` ranges can cover the exact ones with: all but the largest gaps. */
export function leastCover(exact, maxRanges) {
  const gaps = exact.slice(1).map(([first], i) => first - exact[i][1] - 1n);
  gaps.sort((a, b) => Number(b - a));
  return gaps.slice(maxRanges - 1).reduce((sum, gap) => sum + gap, keysIn(exact));
}
