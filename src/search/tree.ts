// A tree of boxes over points in the curve's order, which wasm/search/ reads too. A leaf is a run of 16 points.
// There are no links: as in a heap, node 0 is the root, and the children of node n are 4n + 1 to 4n + 4.
import type { PointView } from '../points/layout.js';
import type { Steps, Task, Threads } from '../threads/steps.js';
import { type Coordinates, floatType, gather, type SortedPoints } from './sorted.js';

export const LEAF = 16;
export const FAN = 4;
/** Some milliseconds of building, in 3D. */
const BLOCK_LEAVES = 2 ** 11;

export interface Tree extends SortedPoints {
  leaves: number;
  /** The nodes from this one on are the leaves. The root is none. */
  firstLeaf: number;
  /** The first node of the deepest level, which holds the first points. The leaves before it hold the last. */
  firstDeep: number;
  /** For each inner node and each axis, the 4 minima and then the 4 maxima of its children. */
  boxes: Coordinates;
  /** The least input index under each node. With it, a search passes over a heap of coincident points. */
  lowest: Uint32Array;
}

/** The place of the first point of the leaf `node`. */
export function startOf({ leaves, firstDeep }: Tree, node: number): number {
  return LEAF * (node - firstDeep + (node < firstDeep ? leaves : 0));
}

/** Where `boxes` has the minimum of `node` on the first axis. */
function boxAt(dims: number, node: number): number {
  return 2 * FAN * dims * ((node - 1) >> 2) + ((node - 1) & 3);
}

function boundLeaf(tree: Tree, node: number): void {
  const { dims, count, points, order, boxes } = tree;
  const start = startOf(tree, node);
  const end = Math.min(start + LEAF, count);
  for (let axis = 0, to = boxAt(dims, node); axis < dims; axis++, to += 2 * FAN) {
    let min = points[start * dims + axis];
    let max = min;
    for (let at = (start + 1) * dims + axis; at < end * dims; at += dims) {
      const value = points[at];
      if (value < min) min = value;
      if (value > max) max = value;
    }
    boxes[to] = min;
    boxes[to + FAN] = max;
  }
  let least = order[start];
  for (let i = start + 1; i < end; i++) if (order[i] < least) least = order[i];
  tree.lowest[node] = least;
}

function boundInnerNodes({ dims, firstLeaf, boxes, lowest }: Tree): void {
  for (let node = firstLeaf - 1; node > 0; node--) {
    let at = 2 * FAN * dims * node;
    for (let to = boxAt(dims, node), axis = 0; axis < dims; axis++, at += 2 * FAN, to += 2 * FAN) {
      boxes[to] = Math.min(boxes[at], boxes[at + 1], boxes[at + 2], boxes[at + 3]);
      boxes[to + FAN] = Math.max(boxes[at + 4], boxes[at + 5], boxes[at + 6], boxes[at + 7]);
    }
    const child = FAN * node + 1;
    lowest[node] = Math.min(lowest[child], lowest[child + 1], lowest[child + 2], lowest[child + 3]);
  }
}

/** Bounds a block of leaves. Given a `source`, it first copies their points from there. */
export const BUILD_LEAVES: Task<{ tree: Tree; source?: PointView }> = {
  name: 'buildLeaves',
  open:
    ({ tree, source }) =>
    (block) => {
      const { dims, leaves, firstLeaf, firstDeep, points, order } = tree;
      const [first, end] = [block * BLOCK_LEAVES, Math.min((block + 1) * BLOCK_LEAVES, leaves)];
      if (source)
        gather(source, order.subarray(first * LEAF, end * LEAF), points.subarray(first * LEAF * dims));
      for (let node = firstDeep + first; node < firstDeep + end; node++) {
        boundLeaf(tree, node < firstLeaf + leaves ? node : node - leaves);
      }
    },
};

/** Builds the tree. With a `source`, in floats, it fills `sorted.points` from that. */
export function* treeSteps(sorted: SortedPoints, threads: Threads, source?: PointView): Steps<Tree> {
  const { dims, count, points, order } = sorted;
  const leaves = Math.ceil(count / LEAF);
  const firstLeaf = Math.max(1, Math.ceil((leaves - 1) / (FAN - 1)));
  let firstDeep = 1;
  while (FAN * firstDeep + 1 < firstLeaf + leaves) firstDeep = FAN * firstDeep + 1;
  const Floats = floatType(points.BYTES_PER_ELEMENT);
  const boxes = threads.allocate<Coordinates>(Floats, 2 * FAN * dims * firstLeaf);
  const lowest = threads.allocate(Uint32Array, FAN * firstLeaf + 1);
  // A child that the last node lacks has an empty box, which is infinitely far from everything.
  for (let at = boxes.length - 2 * FAN * dims; at < boxes.length; at++)
    boxes[at] = at & FAN ? -Infinity : Infinity;
  lowest.fill(0xffffffff, -FAN);
  const tree = { dims, count, points, order, leaves, firstLeaf, firstDeep, boxes, lowest };
  yield* threads.run({
    task: BUILD_LEAVES,
    args: { tree, source },
    blocks: Math.ceil(leaves / BLOCK_LEAVES),
  });
  boundInnerNodes(tree);
  return tree;
}
