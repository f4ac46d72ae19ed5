// The k nearest points to one query, for any input: depth first, and the nearer boxes first.
import {
  COARSE,
  FINE,
  limitOf,
  measureBoxes,
  measurePoints,
  query,
  scaleFor,
  sums,
  TINY_SUM,
} from './measure.js';
import { Shortlist } from './shortlist.js';
import { FAN, LEAF, type Tree } from './tree.js';

/** The index of an entry for which there is no point. */
export const MISSING = 0xffffffff;

/** A tree has at most 16 levels, and each leaves `FAN - 1` nodes waiting. */
const STACK = 16 * FAN;
const waitingNodes = new Int32Array(STACK);
const waitingLevels = new Int32Array(STACK);
const waitingSums = new Float64Array(STACK);

function search(tree: Tree, list: Shortlist, k: number, limit: number, scale: number): void {
  const { levels, lowest, order, count } = tree;
  list.reset(k);
  let worst = limit;
  let worstIndex = MISSING;
  let level = levels.length - 2;
  let node = 0;
  let top = 0;
  for (;;) {
    if (level > 0) {
      const first = levels[level - 1] + node * FAN;
      const children = Math.min(FAN, levels[level] - first);
      const bottom = top;
      measureBoxes(tree, first, children, scale);
      for (let child = 0; child < children; child++) {
        const sum = sums[child];
        if (sum > worst) continue;
        // Of equal boxes the first is opened first, since coincident points are in input order.
        let at = top++;
        for (; at > bottom && waitingSums[at - 1] <= sum; at--) {
          waitingSums[at] = waitingSums[at - 1];
          waitingNodes[at] = waitingNodes[at - 1];
        }
        waitingSums[at] = sum;
        waitingNodes[at] = node * FAN + child;
        waitingLevels[top - 1] = level - 1;
      }
    } else {
      const start = node * LEAF;
      const points = Math.min(LEAF, count - start);
      measurePoints(tree, start, points, scale);
      let near = 0;
      for (let i = 0; i < points; i++) near |= +(sums[i] <= worst) << i;
      for (; near !== 0; near &= near - 1) {
        const i = 31 - Math.clz32(near & -near);
        const sum = sums[i];
        if (sum > worst || (sum === worst && order[start + i] > worstIndex)) continue;
        list.add(sum, start + i, order);
        if (list.length === k) {
          worst = list.sums[list.worst];
          worstIndex = order[list.places[list.worst]];
        }
      }
    }
    do {
      if (top-- === 0) {
        list.sort(order);
        return;
      }
      node = waitingNodes[top];
      level = waitingLevels[top];
    } while (
      waitingSums[top] > worst ||
      (waitingSums[top] === worst && lowest[levels[level] + node] > worstIndex)
    );
  }
}

/** The answer of `findOne`: distances in `sums`, and in `places` where each point is in the tree. */
const found = new Shortlist();
const rescaled = new Shortlist();

/** Searches again at `scale`, and takes the entries from `start` on from that search. */
function redo(tree: Tree, start: number, k: number, maxDistance: number, scale: number): number {
  search(tree, rescaled, k, limitOf(maxDistance * scale), scale);
  for (let i = start; i < rescaled.length; i++) {
    found.places[i] = rescaled.places[i];
    found.sums[i] = Math.sqrt(rescaled.sums[i]) / scale;
  }
  return rescaled.length;
}

function isAtQuery({ dims, points }: Tree, place: number): boolean {
  for (let axis = 0; axis < dims; axis++) if (points[place * dims + axis] !== query[axis]) return false;
  return true;
}

/** Leaves the nearest points to `query` in `found`, and returns how many there are. */
function findOne(tree: Tree, k: number, maxDistance: number): number {
  if (scaleFor(maxDistance) === FINE) {
    found.reset(k);
    return redo(tree, 0, k, maxDistance, FINE);
  }
  search(tree, found, k, limitOf(maxDistance), 1);
  // Sums that underflowed come first, and those that overflowed last. The entries between them are right.
  const { sums, places, length } = found;
  let tiny = 0;
  let hasUnderflowed = false;
  for (; tiny < length && sums[tiny] < TINY_SUM; tiny++) hasUnderflowed ||= !isAtQuery(tree, places[tiny]);
  let finite = 0;
  for (; finite < length && sums[finite] < Infinity; finite++) sums[finite] = Math.sqrt(sums[finite]);
  if (hasUnderflowed) redo(tree, 0, tiny, Infinity, FINE);
  return finite < length ? redo(tree, finite, k, maxDistance, COARSE) : length;
}

/** The input indices of the nearest points to `query`, nearest first. */
export function nearestIndices(tree: Tree, k: number, maxDistance: number): Uint32Array {
  if (tree.count === 0) return new Uint32Array(0);
  const indices = new Uint32Array(findOne(tree, Math.min(k, tree.count), maxDistance));
  for (let i = 0; i < indices.length; i++) indices[i] = tree.order[found.places[i]];
  return indices;
}

/** `k` entries for each query, nearest first. */
export interface Rows {
  /** Input indices. An entry with no point is `0xffffffff`. */
  indices: Uint32Array;
  /** Euclidean distances. An entry with no point is `Infinity`. */
  distances: Float64Array;
}

/** Fills one row with the nearest points to the query that starts at `queries[from]`. The tree is not empty. */
export function fillRow(
  { tree, k, maxDistance }: { tree: Tree; k: number; maxDistance: number },
  queries: ArrayLike<number>,
  from: number,
  { indices, distances }: Rows,
  row: number,
): void {
  for (let axis = 0; axis < tree.dims; axis++) query[axis] = queries[from + axis];
  const length = findOne(tree, Math.min(k, tree.count), maxDistance);
  for (let i = 0; i < k; i++) {
    indices[row * k + i] = i < length ? tree.order[found.places[i]] : MISSING;
    distances[row * k + i] = i < length ? found.sums[i] : Infinity;
  }
}
