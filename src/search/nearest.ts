// The k nearest points to one query, for any input: the nearer boxes are opened first.
import {
  COARSE,
  FINE,
  limitOf,
  lowestBit,
  measureBoxes,
  measurePoints,
  query,
  scaleFor,
  sums,
  TINY_SUM,
} from './measure.js';
import { Shortlist } from './shortlist.js';
import { FAN, LEAF, MAX_LEVELS, type Tree } from './tree.js';

/** The index of an entry for which there is no point. */
export const MISSING = 0xffffffff;

/** While fewer boxes than this wait, the nearest of all is opened next; past it, the nearest of the last node's. */
const SORTED = 64;
const WAITING = SORTED + MAX_LEVELS * FAN;
/** A node's number in its level, times 16, plus that level. */
const waitingNodes = new Int32Array(WAITING);
const waitingSums = new Float64Array(WAITING);

function lowestOf({ levels, lowest }: Tree, waiting: number): number {
  return lowest[levels[waiting & 15] + (waiting >> 4)];
}

/** Adds the children of a node that are within `worst` to the `top` that wait, and returns the new number. */
function openNode(
  tree: Tree,
  level: number,
  node: number,
  top: number,
  list: Shortlist,
  scale: number,
): number {
  const { levels } = tree;
  const first = levels[level - 1] + node * FAN;
  const children = Math.min(FAN, levels[level] - first);
  const bottom = top < SORTED ? 0 : top;
  const nodes = waitingNodes;
  const gaps = waitingSums;
  let near = measureBoxes(tree, first, children, list.worst, scale);
  for (; near !== 0; near &= near - 1) {
    const child = lowestBit(near);
    const sum = sums[child];
    // Boxes often tie at 0 by overlapping, where their order is not worth a look at `lowest`.
    const tiesMatter = sum > 0 || list.worst === 0;
    let at = top++;
    for (; at > bottom && gaps[at - 1] <= sum; at--) {
      // Of equal boxes, that with the lowest index is opened first, or each of many ties could replace the last.
      if (gaps[at - 1] === sum && (!tiesMatter || lowestOf(tree, nodes[at - 1]) > tree.lowest[first + child]))
        break;
      gaps[at] = gaps[at - 1];
      nodes[at] = nodes[at - 1];
    }
    gaps[at] = sum;
    nodes[at] = ((node * FAN + child) << 4) | (level - 1);
  }
  return top;
}

function search(tree: Tree, list: Shortlist, k: number, limit: number, scale: number): void {
  const { levels, order, count } = tree;
  list.reset(k, limit);
  let top = openNode(tree, levels.length - 2, 0, 0, list, scale);
  while (top-- > 0) {
    const sum = waitingSums[top];
    if (sum > list.worst) continue;
    const node = waitingNodes[top] >> 4;
    const level = waitingNodes[top] & 15;
    if (sum === list.worst && !list.winsTie(lowestOf(tree, waitingNodes[top]), order)) continue;
    if (level > 0) {
      top = openNode(tree, level, node, top, list, scale);
    } else {
      const points = Math.min(LEAF, count - node * LEAF);
      list.offer(measurePoints(tree, node * LEAF, points, list.worst, scale), sums, node * LEAF, order);
    }
  }
  list.sort(order);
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
    found.reset(k, 0);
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
