// A packed tree of boxes over points in the curve's order. It has no links: leaf j holds the points from
// LEAF * j on, and node j of any other level has the nodes from FAN * j on of the level below.
import type { Coordinates, SortedPoints } from './sorted.js';

export const LEAF = 16;
export const FAN = 4;
/** Of a tree of 2^32 points. */
export const MAX_LEVELS = 16;

export interface Tree extends SortedPoints {
  /** The first node of each level, from the leaves up, and then the number of nodes. The root is no leaf. */
  levels: number[];
  /** Each node's minima, then its maxima. */
  boxes: Coordinates;
  /** The least input index under each node. With it, a search passes over a heap of coincident points. */
  lowest: Uint32Array;
}

function levelsOf(count: number): number[] {
  const levels = [0];
  let nodes = Math.ceil(count / LEAF);
  for (let first = 0; ; nodes = Math.ceil(nodes / FAN)) {
    first += nodes;
    levels.push(first);
    if (nodes <= 1 && levels.length > 2) return levels;
  }
}

/** Bounds each run of `run` records by a node, from `node` on. A record's maxima are `toMax` past its minima. */
function boundRuns(
  { dims, boxes, lowest }: Tree,
  node: number,
  records: Coordinates,
  indices: Uint32Array,
  toMax: number,
  run: number,
): void {
  const stride = dims + toMax;
  for (let start = 0; start < indices.length; start += run, node++) {
    const end = Math.min(start + run, indices.length);
    for (let axis = 0; axis < dims; axis++) {
      let min = Infinity;
      let max = -Infinity;
      for (let at = start * stride + axis; at < end * stride; at += stride) {
        if (records[at] < min) min = records[at];
        if (records[at + toMax] > max) max = records[at + toMax];
      }
      boxes[2 * node * dims + axis] = min;
      boxes[(2 * node + 1) * dims + axis] = max;
    }
    let least = indices[start];
    for (let i = start + 1; i < end; i++) if (indices[i] < least) least = indices[i];
    lowest[node] = least;
  }
}

export function buildTree({ dims, count, points, order }: SortedPoints): Tree {
  const levels = levelsOf(count);
  const nodes = levels[levels.length - 1];
  const boxes = new (points.BYTES_PER_ELEMENT === 8 ? Float64Array : Float32Array)(2 * dims * nodes);
  const lowest = new Uint32Array(nodes);
  const tree = { dims, count, points, order, levels, boxes, lowest };
  boundRuns(tree, 0, points, order, 0, LEAF);
  for (let level = 1; level < levels.length - 1; level++) {
    const [start, end] = levels.slice(level - 1);
    boundRuns(tree, end, boxes.subarray(2 * dims * start), lowest.subarray(start, end), dims, FAN);
  }
  return tree;
}
