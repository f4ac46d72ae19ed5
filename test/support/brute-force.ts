// Neighbours by reading every point, and the clouds on which searches go wrong.
import { randomWords } from './random.js';

export const MISSING = 0xffffffff;

/** `{ index, distance }` of every finite point, nearest first. For sums that stay within the range of f64. */
export function byDistance(points, dims, query) {
  const all = [];
  for (let index = 0; index < points.length / dims; index++) {
    let sum = 0;
    for (let axis = 0; axis < dims; axis++) {
      const difference = points[index * dims + axis] - query[axis];
      sum += difference * difference;
    }
    if (Number.isFinite(sum)) all.push({ index, sum, distance: Math.sqrt(sum) });
  }
  return all.sort((a, b) => a.sum - b.sum || a.index - b.index);
}

/** What `findNearest` must give. */
export function nearestRows(points, { dims = 3, k, queries = points, maxDistance = Infinity }) {
  const rows = queries.length / dims;
  const indices = new Uint32Array(rows * k).fill(MISSING);
  const distances = new Float64Array(rows * k).fill(Infinity);
  for (let row = 0; row < rows; row++) {
    const nearest = byDistance(points, dims, queries.slice(row * dims, (row + 1) * dims)).slice(0, k);
    for (const [i, { index, distance }] of nearest.entries()) {
      if (distance > maxDistance) break;
      indices[row * k + i] = index;
      distances[row * k + i] = distance;
    }
  }
  return { indices, distances };
}

/** Each gives a coordinate from a source of numbers in [0, 1), the point's index and the axis. */
export const SHAPES = {
  uniform: (random) => random(),
  lattice: (random) => Math.floor(7 * random()),
  'lattice of tenths': (random) => 0.1 * Math.floor(12 * random()),
  line: (_, index, axis) => ((index * 37) % 1009) * (axis + 1),
  coincident: () => 0.25,
  'half coincident': (random, index) => (index % 2 ? 0.5 : random()),
  'one outlier': (random, index) => (index === 3 ? 1e30 : random()),
  clusters: (random, index) => (index % 5) * 100 + random() * 10 ** -(index % 5),
  'many scales': (random) => (random() - 0.5) * 2 ** (60 * random() - 30),
  utm: (random, _, axis) => 4e6 / (axis + 1) + Math.floor(1e4 * random()) / 1000,
  minute: (random) => 1e-25 * random(),
  vast: (random) => 1e25 * random(),
};

export function cloud(shape, Type, dims, count, seed = 1) {
  const next = randomWords(seed);
  const random = () => next() / 2 ** 32;
  return Type.from({ length: count * dims }, (_, i) => SHAPES[shape](random, Math.floor(i / dims), i % dims));
}
