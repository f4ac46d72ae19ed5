import fc from 'fast-check';
import { randomWords } from './random.js';

/** From a number in [0, 1) for the point, and another for the coordinate. */
const KINDS = {
  uniform: (_, own) => own,
  lattice: (_, own) => Math.floor(4 * own),
  slant: (shared, own, axis) => shared * (axis + 1) + own / 1000,
  clusters: (shared, own) => Math.floor(5 * shared) + own * 1e-7,
  outliers: (shared, own) => (shared < 0.005 ? -3.4e38 * own : own),
  geometric: (shared) => 2 ** (250 * shared - 125),
  coincident: (shared, own) => (shared < 0.7 ? 0.5 : own),
  invalid: (shared, own) =>
    shared < 0.1 && own < 0.5 ? [NaN, Infinity, -Infinity][Math.floor(6 * own)] : own,
};

/** Awkward clouds, each with options for `spatialOrder`. */
export const orderCases = (maxCount) =>
  fc
    .record({
      kind: fc.constantFrom(...Object.keys(KINDS)),
      Type: fc.constantFrom(Float32Array, Float64Array),
      dims: fc.constantFrom(1, 2, 3, 3, 3, 4, 5, 32),
      count: fc.oneof(
        fc.nat(40),
        fc.nat(maxCount / 8).map((less) => maxCount - 8 * less),
      ),
      chunk: fc.constantFrom(undefined, undefined, 1, 7, 256, 1000),
      seed: fc.nat(),
    })
    .map(({ kind, Type, dims, count, chunk, seed }) => {
      const next = randomWords(seed);
      const positions = new Type(dims * (dims > 5 ? count >> 3 : count));
      for (let i = 0, shared = 0; i < positions.length; i++) {
        if (i % dims === 0) shared = next() / 2 ** 32;
        positions[i] = KINDS[kind](shared, next() / 2 ** 32, i % dims);
      }
      const options = { dims, chunk, invalid: 'last' };
      return {
        positions,
        options,
        [fc.toStringMethod]: () => `${[kind, Type.name, dims, count, chunk, seed]}`,
      };
    });

/** The definition of `thin`. */
export function plainThin(positions, dims, cell) {
  const best = new Map();
  for (let index = 0; index < positions.length / dims; index++) {
    const point = Array.from(positions.subarray(index * dims, (index + 1) * dims));
    if (!point.every(Number.isFinite)) continue;
    const cube = point.map((value) => Math.floor(value / cell));
    const square = point.reduce((sum, value, axis) => sum + (value - (cube[axis] + 0.5) * cell) ** 2, 0);
    const id = cube.join();
    if (!(best.get(id)?.square <= square)) best.set(id, { index, square });
  }
  return Uint32Array.from(best.values(), ({ index }) => index).sort();
}
