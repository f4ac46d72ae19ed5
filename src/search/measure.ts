// Squared distances from one query to a leaf's points, or to a node's boxes. Every sum runs over the axes in
// order, in f64, and rounding is monotone: so a box is never farther than a point in it.
import { MAX_DIMS } from '../curve/shape.js';
import { LEAF, type Tree } from './tree.js';

/** Differences are multiplied by a power of two, `scale`, where their squares would leave the range of f64. */
export const FINE = 2 ** 600;
export const COARSE = 2 ** -600;
/** Below this sum, terms may have been lost to underflow. */
export const TINY_SUM = 2 ** -900;

/** The position that is being searched from. No search calls out while it runs, so all share this. */
export const query: Float64Array = new Float64Array(MAX_DIMS);
/** What the last measurement gave. */
export const sums: Float64Array = new Float64Array(LEAF);

/** The scale at which distances near `radius` can be told apart. */
export function scaleFor(radius: number): number {
  return radius < 2 ** -440 ? FINE : radius > 2 ** 500 ? COARSE : 1;
}

/** The largest sum whose root is at most `radius`: a distance that a search gave is within itself. */
export function limitOf(radius: number): number {
  let limit = radius * radius;
  while (limit > 0 && limit < Infinity) {
    // Between a half and one and a half units in the last place, which rounds to the next number.
    const next = limit + limit * (0.625 * Number.EPSILON);
    if (next === limit || Math.sqrt(next) > radius) break;
    limit = next;
  }
  return limit;
}

/** Twice the way from `value` to an interval, with no branch. It is NaN if a difference overflows. */
export function twiceGap(min: number, max: number, value: number): number {
  const below = min - value;
  const above = value - max;
  return below + Math.abs(below) + (above + Math.abs(above));
}

/** Measures up to 16 points, and returns a bit for each whose sum is within `limit`. */
export function measurePoints(
  tree: Tree,
  start: number,
  count: number,
  limit: number,
  scale: number,
): number {
  const { dims, points } = tree;
  if (scale !== 1 || dims < 2 || dims > 3) return measureAnyPoints(tree, start, count, limit, scale);
  // Bundlers turn a module's constants into variables, which a loop would load again and again.
  const out = sums;
  const x = query[0];
  const y = query[1];
  let near = 0;
  if (dims === 2) {
    for (let i = 0, at = 2 * start; i < count; i++, at += 2) {
      const dx = points[at] - x;
      const dy = points[at + 1] - y;
      const sum = dx * dx + dy * dy;
      out[i] = sum;
      near |= +(sum <= limit) << i;
    }
  } else {
    const z = query[2];
    for (let i = 0, at = 3 * start; i < count; i++, at += 3) {
      const dx = points[at] - x;
      const dy = points[at + 1] - y;
      const dz = points[at + 2] - z;
      const sum = dx * dx + dy * dy + dz * dz;
      out[i] = sum;
      near |= +(sum <= limit) << i;
    }
  }
  return near;
}

function measureAnyPoints(
  { dims, points }: Tree,
  start: number,
  count: number,
  limit: number,
  scale: number,
): number {
  const from = query;
  // Shrinking comes before the difference, which could overflow, and growing after it.
  const shrink = Math.min(scale, 1);
  const grow = Math.max(scale, 1);
  let near = 0;
  for (let i = 0, at = start * dims; i < count; i++) {
    let sum = 0;
    for (let axis = 0; axis < dims; axis++) {
      const difference = (points[at++] * shrink - from[axis] * shrink) * grow;
      sum += difference * difference;
    }
    sums[i] = sum;
    near |= +(sum <= limit) << i;
  }
  return near;
}

/** The same for boxes. A sum may be NaN, which says nothing: such a box counts as near. */
export function measureBoxes(tree: Tree, first: number, count: number, limit: number, scale: number): number {
  const { dims, boxes } = tree;
  if (scale !== 1 || dims < 2 || dims > 3) return measureAnyBoxes(tree, first, count, limit, scale);
  const out = sums;
  const x = query[0];
  const y = query[1];
  let far = 0;
  if (dims === 2) {
    for (let i = 0, at = 4 * first; i < count; i++, at += 4) {
      const dx = 0.5 * twiceGap(boxes[at], boxes[at + 2], x);
      const dy = 0.5 * twiceGap(boxes[at + 1], boxes[at + 3], y);
      const sum = dx * dx + dy * dy;
      out[i] = sum;
      far |= +(sum > limit) << i;
    }
  } else {
    const z = query[2];
    for (let i = 0, at = 6 * first; i < count; i++, at += 6) {
      const dx = 0.5 * twiceGap(boxes[at], boxes[at + 3], x);
      const dy = 0.5 * twiceGap(boxes[at + 1], boxes[at + 4], y);
      const dz = 0.5 * twiceGap(boxes[at + 2], boxes[at + 5], z);
      const sum = dx * dx + dy * dy + dz * dz;
      out[i] = sum;
      far |= +(sum > limit) << i;
    }
  }
  return far ^ ((1 << count) - 1);
}

function measureAnyBoxes(
  { dims, boxes }: Tree,
  first: number,
  count: number,
  limit: number,
  scale: number,
): number {
  const from = query;
  const shrink = Math.min(scale, 1);
  const grow = 0.5 * Math.max(scale, 1);
  let far = 0;
  for (let i = 0, at = 2 * first * dims; i < count; i++, at += dims) {
    let sum = 0;
    for (let axis = 0; axis < dims; axis++, at++) {
      const gap = grow * twiceGap(boxes[at] * shrink, boxes[at + dims] * shrink, from[axis] * shrink);
      sum += gap * gap;
    }
    sums[i] = sum;
    far |= +(sum > limit) << i;
  }
  return far ^ ((1 << count) - 1);
}

/** The number of the lowest bit that is set. */
export function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}
