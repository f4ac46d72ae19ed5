// Squared distances from one position to a tree's points and boxes. Every sum runs over the axes in order, in f64,
// and rounding is monotone: so a box is never farther than a point in it.
import type { Coordinates } from './sorted.js';
import { FAN, LEAF, type Tree } from './tree.js';

/** Differences are multiplied by a power of two, the scale, where their squares would leave the range of f64. */
export const FINE = 2 ** 600;
export const COARSE = 2 ** -600;
/** Below this sum, terms may have been lost to underflow. */
export const TINY_SUM = 2 ** -900;
/** No sum overflows among coordinates up to this. */
export const HUGE = 2 ** 500;
/** Half the step between the smallest numbers, times FINE. A distance that much past a radius rounds to it. */
const FINE_ROUNDING = 2 ** -475;
/** Times a number, between a half and one and a half units in its last place, which rounds to a whole one. */
const STEP = 0.625 * Number.EPSILON;

/** The scale at which distances near `radius` can be told apart. */
export function scaleFor(radius: number): number {
  return radius < 2 ** -440 ? FINE : radius > HUGE ? COARSE : 1;
}

/** The largest finite sum whose distance, as a search reports it, is at most `radius`. */
export function limitOf(radius: number, scale: number): number {
  const reach = radius * scale + (scale === FINE ? FINE_ROUNDING : 0);
  let limit = reach * reach;
  if (limit === Infinity) return Number.MAX_VALUE;
  if (limit < 2 ** -1000) return limit;
  while (Math.sqrt(limit) / scale > radius) limit -= limit * STEP;
  for (
    let next = limit + limit * STEP;
    next < Infinity && Math.sqrt(next) / scale <= radius;
    next += next * STEP
  ) {
    limit = next;
  }
  return limit;
}

/** The squared way from `value` to an interval, with no branch. It is NaN if a difference overflows. */
function squareGap(min: number, max: number, value: number): number {
  const below = min - value;
  const above = value - max;
  const gap = 0.5 * (below + Math.abs(below) + (above + Math.abs(above)));
  return gap * gap;
}

export class QueryPoint {
  readonly tree: Tree;
  readonly position: Float64Array;
  /** What the last measurement gave. */
  readonly sums: Float64Array = new Float64Array(LEAF);
  scale = 0.5;
  /** Larger sums are of no interest. It is finite, so that empty boxes and sums that overflow are past it. */
  limit = 0.5;

  constructor(tree: Tree) {
    this.tree = tree;
    this.position = new Float64Array(tree.dims);
  }

  setRadius(radius: number, scale: number): void {
    this.scale = scale;
    this.limit = limitOf(radius, scale);
  }

  /** The distance to the point at `place`, at whichever scale it needs. */
  distanceTo(place: number): number {
    const { dims, points } = this.tree;
    const sum = this.#scaledSum(points, place * dims, 1, 0, 1);
    const scale = sum < TINY_SUM ? FINE : sum === Infinity ? COARSE : 1;
    return Math.sqrt(scale === 1 ? sum : this.#scaledSum(points, place * dims, 1, 0, scale)) / scale;
  }

  /** Measures the boxes of a node's children, and returns a bit for each that is within the limit. */
  measureChildren(node: number): number {
    const { position, sums, limit } = this;
    const { dims, boxes } = this.tree;
    const first = 2 * FAN * dims * node;
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let axis = 0, at = first; axis < dims; axis++, at += 8) {
      const value = position[axis];
      a += squareGap(boxes[at], boxes[at + 4], value);
      b += squareGap(boxes[at + 1], boxes[at + 5], value);
      c += squareGap(boxes[at + 2], boxes[at + 6], value);
      d += squareGap(boxes[at + 3], boxes[at + 7], value);
    }
    if (this.scale !== 1 || Number.isNaN(a + b + c + d))
      return this.#measureScaled(boxes, first, FAN, 1, 2 * FAN, FAN);
    sums[0] = a;
    sums[1] = b;
    sums[2] = c;
    sums[3] = d;
    return +(a <= limit) | (+(b <= limit) << 1) | (+(c <= limit) << 2) | (+(d <= limit) << 3);
  }

  /** The same for the points of the leaf that starts at the place `start`. */
  measureLeaf(start: number): number {
    const { position, sums, limit } = this;
    const { dims, count, points } = this.tree;
    if (this.scale !== 1 || start + LEAF > count) {
      return this.#measureScaled(points, start * dims, Math.min(LEAF, count - start), dims, 1, 0);
    }
    let near = 0;
    // Four points at a time, so that their additions overlap.
    for (let i = 0; i < 16; i += 4) {
      let a = 0;
      let b = 0;
      let c = 0;
      let d = 0;
      for (let axis = 0, at = (start + i) * dims; axis < dims; axis++, at++) {
        const value = position[axis];
        const toA = points[at] - value;
        const toB = points[at + dims] - value;
        const toC = points[at + 2 * dims] - value;
        const toD = points[at + 3 * dims] - value;
        a += toA * toA;
        b += toB * toB;
        c += toC * toC;
        d += toD * toD;
      }
      sums[i] = a;
      sums[i + 1] = b;
      sums[i + 2] = c;
      sums[i + 3] = d;
      near |= (+(a <= limit) | (+(b <= limit) << 1) | (+(c <= limit) << 2) | (+(d <= limit) << 3)) << i;
    }
    return near;
  }

  /** The slow way, which is right for any numbers. */
  #measureScaled(
    values: Coordinates,
    first: number,
    count: number,
    toNext: number,
    toAxis: number,
    toMax: number,
  ): number {
    let near = 0;
    for (let i = 0; i < count; i++) {
      this.sums[i] = this.#scaledSum(values, first + i * toNext, toAxis, toMax, this.scale);
      near |= +(this.sums[i] <= this.limit) << i;
    }
    return near;
  }

  /** To the box whose first minimum is `values[at]`. A point is a box whose maxima lie 0 past its minima. */
  #scaledSum(values: Coordinates, at: number, toAxis: number, toMax: number, scale: number): number {
    const { position } = this;
    // Shrinking comes before the difference, which could overflow, and growing after it.
    const shrink = Math.min(scale, 1);
    const grow = Math.max(scale, 1);
    let sum = 0;
    for (let axis = 0; axis < position.length; axis++, at += toAxis) {
      const value = position[axis] * shrink;
      const gap = Math.max(values[at] * shrink - value, value - values[at + toMax] * shrink, 0) * grow;
      sum += gap * gap;
    }
    return sum;
  }
}
