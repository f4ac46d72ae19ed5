import { randomPositions } from './random.js';

/** Points as lists of f32 coordinates, uniform in [min, max). */
export function randomPoints(count, dims, min = 0, max = 1, seed = 1) {
  const values = randomPositions(Float32Array, count * dims, seed, min, max);
  return Array.from({ length: count }, (_, i) => [...values.subarray(i * dims, (i + 1) * dims)]);
}
