// The tree of src/search/tree.ts, in this instance's memory, with floats of type T.
import { LANES, SPARE } from './memory';

export let dims: usize = 0;
export let firstLeaf: usize = 0;
let firstDeep: usize = 0;
let leaves: usize = 0;
export let boxes: usize = 0;
export let points: usize = 0;
let order: usize = 0;

/** Turns each leaf in place, so that the 16 values of an axis lie side by side. */
function transposeLeaves<T>(): void {
  const stride = dims * sizeof<T>();
  for (let at = points; at < points + leaves * 16 * stride; ) {
    for (let i: usize = 0; i < 16 * stride; i += 16) v128.store(i, v128.load(at + i), SPARE);
    for (let axis: usize = 0; axis < stride; axis += sizeof<T>()) {
      for (let i = axis; i < 16 * stride; i += stride, at += sizeof<T>()) store<T>(at, load<T>(i, SPARE));
    }
  }
}

/** Takes the addresses of a copy of the tree's arrays, with floats of `size` bytes and the last leaf filled with NaN. */
export function setTree(
  size: i32,
  axes: usize,
  innerNodes: usize,
  deepStart: usize,
  leafCount: usize,
  boxesAt: usize,
  pointsAt: usize,
  orderAt: usize,
): void {
  dims = axes;
  firstLeaf = innerNodes;
  firstDeep = deepStart;
  leaves = leafCount;
  boxes = boxesAt;
  points = pointsAt;
  order = orderAt;
  if (size === 4) transposeLeaves<f32>();
  else transposeLeaves<f64>();
  for (let mask = 0; mask < 256; mask++) {
    for (let lane = 0, at = 32 * mask; lane < 8; at += 4 * ((mask >> lane++) & 1))
      store<i32>(at, lane, LANES);
  }
}

export function indexAt(place: usize): u32 {
  return load<u32>(order + 4 * place);
}

/** The place of the first point of the leaf `node`. */
export function startOf(node: usize): usize {
  return (node - firstDeep + select<usize>(leaves, 0, node < firstDeep)) << 4;
}

/** Copies the box of `node` to the lane of a node's record that starts at `to`. */
export function copyBox<T>(node: usize, to: usize): void {
  const bytes = dims * 8 * sizeof<T>();
  const from = boxes + bytes * ((node - 1) >> 2) + ((node - 1) & 3) * sizeof<T>();
  for (let at: usize = 0; at < bytes; at += 8 * sizeof<T>()) {
    store<T>(to + at, load<T>(from + at));
    store<T>(to + at, load<T>(from + at, 4 * sizeof<T>()), 4 * sizeof<T>());
  }
}

/** Of the first coordinate of the point at `place`. Each next one lies 16 values on. */
export function addressOf<T>(place: usize): usize {
  return points + ((place & ~15) * dims + (place & 15)) * sizeof<T>();
}
