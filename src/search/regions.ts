// The points in a ball or in a box.
import { limitOf, measureBoxes, measurePoints, scaleFor, sums } from './measure.js';
import { FAN, LEAF, type Tree } from './tree.js';

const KEPT = 1 << 14;
const kept = new Uint32Array(KEPT);

/** Holds the answer while it grows. A long one goes with its search. */
let hits: Uint32Array = kept;
let length = 0;

function reserve(more: number): void {
  if (length + more <= hits.length) return;
  const larger = new Uint32Array(2 * length + more);
  larger.set(hits.subarray(0, length));
  hits = larger;
}

function takeHits(): Uint32Array {
  const answer = hits.slice(0, length);
  hits = kept;
  length = 0;
  return answer;
}

function collectLeaf(tree: Tree, leaf: number, limit: number, scale: number): void {
  const { order } = tree;
  const start = leaf * LEAF;
  const count = Math.min(LEAF, tree.count - start);
  measurePoints(tree, start, count, scale);
  reserve(LEAF);
  const target = hits;
  let at = length;
  // Every index is written, and only a hit moves on: a branch here would be a coin toss.
  for (let i = 0; i < count; i++) {
    target[at] = order[start + i];
    at += +(sums[i] <= limit);
  }
  length = at;
}

function collectBall(tree: Tree, level: number, node: number, limit: number, scale: number): void {
  const { levels } = tree;
  const first = levels[level - 1] + node * FAN;
  const children = Math.min(FAN, levels[level] - first);
  measureBoxes(tree, first, children, scale);
  let near = 0;
  for (let i = 0; i < children; i++) near |= +!(sums[i] > limit) << i;
  for (; near !== 0; near &= near - 1) {
    const child = node * FAN + 31 - Math.clz32(near & -near);
    if (level > 1) collectBall(tree, level - 1, child, limit, scale);
    else collectLeaf(tree, child, limit, scale);
  }
}

/** The input indices of the points within `radius` of `query`. */
export function indicesWithin(tree: Tree, radius: number): Uint32Array {
  const scale = scaleFor(radius);
  collectBall(tree, tree.levels.length - 2, 0, limitOf(radius * scale), scale);
  return takeHits();
}

function collectBox(tree: Tree, level: number, node: number, min: Float64Array, max: Float64Array): void {
  const { dims, levels, boxes, points, order } = tree;
  const at = 2 * dims * (levels[level] + node);
  let isInside = true;
  for (let axis = 0; axis < dims; axis++) {
    const low = boxes[at + axis];
    const high = boxes[at + dims + axis];
    if (low > max[axis] || high < min[axis]) return;
    isInside &&= low >= min[axis] && high <= max[axis];
  }
  if (level > 0 && !isInside) {
    const end = Math.min((node + 1) * FAN, levels[level] - levels[level - 1]);
    for (let child = node * FAN; child < end; child++) collectBox(tree, level - 1, child, min, max);
    return;
  }
  let size = LEAF;
  for (let below = 0; below < level; below++) size *= FAN;
  const end = Math.min((node + 1) * size, tree.count);
  reserve(end - node * size);
  const target = hits;
  const axes = isInside ? 0 : dims;
  let next = length;
  for (let place = node * size; place < end; place++) {
    let isHit = 1;
    for (let axis = 0; axis < axes; axis++) {
      const value = points[place * dims + axis];
      isHit &= +(value >= min[axis]) & +(value <= max[axis]);
    }
    target[next] = order[place];
    next += isHit;
  }
  length = next;
}

/** The input indices of the points in a box, ends included. */
export function indicesInBox(tree: Tree, min: Float64Array, max: Float64Array): Uint32Array {
  if (tree.count > 0) collectBox(tree, tree.levels.length - 2, 0, min, max);
  return takeHits();
}
