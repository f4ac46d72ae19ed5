// Figures that rate chunks and samples of packed xyz, and the plain methods that they are compared with.
import { chunkBounds, reorder } from '../src/index.js';
import { uniformPositions } from './inputs.js';

/** Runs with no finite point are left out. */
export function meanDiagonal(positions: Float32Array, order: Uint32Array, chunk: number): number {
  const boxes = chunkBounds(positions, order, { chunk });
  const diagonals = Array.from({ length: boxes.length / 6 }, (_, run) =>
    Math.hypot(...[0, 1, 2].map((axis) => boxes[6 * run + 3 + axis] - boxes[6 * run + axis])),
  ).filter(Number.isFinite);
  return diagonals.reduce((sum, value) => sum + value) / diagonals.length;
}

/** In how many runs' boxes a point lies, on average over 2,000 points that are spread evenly through the input. */
export function boxesOverPoint(positions: Float32Array, order: Uint32Array, chunk: number): number {
  const boxes = chunkBounds(positions, order, { chunk });
  const tried = 2000;
  let hits = 0;
  for (let i = 0; i < tried; i++) {
    const [x, y, z] = positions.subarray(3 * Math.floor((i * order.length) / tried));
    for (let at = 0; at < boxes.length; at += 6) {
      if (x < boxes[at] || y < boxes[at + 1] || z < boxes[at + 2]) continue;
      if (x <= boxes[at + 3] && y <= boxes[at + 4] && z <= boxes[at + 5]) hits++;
    }
  }
  return hits / tried;
}

/** Hoare's selection: puts the points that are lowest on `axis` before `place`. */
function select(positions: Float32Array, order: Uint32Array, axis: number, place: number): void {
  for (let start = 0, last = order.length - 1; start < last; ) {
    const pivot = positions[3 * order[place] + axis];
    let [low, high] = [start, last];
    while (low <= high) {
      while (positions[3 * order[low] + axis] < pivot) low++;
      while (positions[3 * order[high] + axis] > pivot) high--;
      if (low > high) break;
      const index = order[low];
      order[low++] = order[high];
      order[high--] = index;
    }
    if (high < place) start = low;
    if (place < low) last = high;
  }
}

/** The leaves of a k-d tree that splits the longest axis at the middle multiple of `chunk`. */
export function medianSplit(positions: Float32Array, chunk: number): Uint32Array {
  const split = (order: Uint32Array): Uint32Array => {
    if (order.length <= chunk) return order;
    const box = chunkBounds(positions, order, { chunk: order.length });
    const extents = [0, 1, 2].map((axis) => box[3 + axis] - box[axis]);
    const middle = chunk * (Math.ceil(order.length / chunk) >> 1);
    select(positions, order, extents.indexOf(Math.max(...extents)), middle);
    split(order.subarray(0, middle));
    split(order.subarray(middle));
    return order;
  };
  return split(new Uint32Array(positions.length / 3).map((_, i) => i));
}

export function shuffled(count: number): Uint32Array {
  const order = new Uint32Array(count);
  for (const [i, share] of uniformPositions(count).entries()) {
    const other = Math.floor(share * (i + 1));
    order[i] = order[other];
    order[other] = i;
  }
  return order;
}

/** The farthest that any point is from the nearest of `sample`. */
export function widestGap(positions: Float32Array | Float64Array, sample: Uint32Array): number {
  const kept = reorder(positions, sample.slice().sort(), { stride: 3 });
  let widest = 0;
  // A point is done with once one is nearer than the widest gap so far. The one that served last is tried first.
  for (let at = 0, near = 0; at < positions.length; at += 3) {
    let least = Infinity;
    for (let tried = 0; tried < sample.length; tried++, near = (near + 3) % kept.length) {
      const x = positions[at] - kept[near];
      const y = positions[at + 1] - kept[near + 1];
      const z = positions[at + 2] - kept[near + 2];
      least = Math.min(least, x * x + y * y + z * z);
      if (least <= widest) break;
    }
    widest = Math.max(widest, least);
  }
  return Math.sqrt(widest);
}
