import fc from 'fast-check';
import { expect, test } from 'vitest';
import { countWithin, findWithin } from '../../src/search/index.js';
import { gpuEngine } from '../support/gpu-engine.js';
import { SMALL_LIMITS, spiedEngine } from '../support/gpu-spy.js';
import { randomPositions } from '../support/random.js';
import { assertWithin } from '../support/within-check.js';

const engine = await gpuEngine();

/** On a lattice, where f32 and f64 agree on every pair. */
const lattice = (Type, length, side, seed = 1) =>
  randomPositions(Type, length, seed, 0, side).map(
    (value) => Math.floor(value) + (Type === Float64Array ? 2 ** 40 + 1 : 0),
  );

async function check(points, options, on = engine) {
  const result = await findWithin(on, points, { ...options, distances: true });
  assertWithin(result, points, options);
  return result;
}

test.for([
  [3, Float32Array],
  [3, Float64Array],
])('in %i dimensions of %o, rows and counts equal brute force', async ([dims, Type]) => {
  const cases = fc.record({
    count: fc.integer({ min: 0, max: 300 }),
    queryCount: fc.option(fc.integer({ min: 1, max: 100 }), { freq: 2 }),
    side: fc.constantFrom(2, 10, 30),
    radius: fc.constantFrom(0, 1, Math.SQRT2, 3, 4.5, Infinity),
    excludeSelf: fc.boolean(),
    seed: fc.nat(),
  });
  await fc.assert(
    fc.asyncProperty(cases, async ({ count, queryCount, side, radius, excludeSelf, seed }) => {
      const points = lattice(Type, dims * count, side, seed).map((value, i) =>
        i === 40 ? Number.NaN : value,
      );
      const rows = queryCount
        ? { queries: lattice(Type, dims * queryCount, side, seed + 1) }
        : { excludeSelf };
      const options = { dims, radius, invalid: 'last', ...rows };
      const { offsets } = await check(points, options);
      expect(await countWithin(engine, points, options)).toEqual(
        offsets.subarray(1).map((end, row) => end - offsets[row]),
      );
    }),
    { numRuns: 10, endOnFailure: true },
  );
});

test('points past one binding, and a row past one chunk, give the same rows on every run', async () => {
  const { engine: small } = await spiedEngine(engine.device, { limits: SMALL_LIMITS });
  const points = lattice(Float32Array, 3 * 10_000, 20).fill(7, 0, 27_000);
  const reports = [];
  const options = { dims: 3, radius: 2, queries: Float32Array.of(90, 0, 0, 1, 1, 1, 7, 7, 8, 15, 15, 15) };
  const result = await check(points, { ...options, onProgress: (...report) => reports.push(report) }, small);
  expect(result.indices.length).toBeGreaterThan(9000);
  expect(reports.at(-1)).toEqual([4, 4]);
  expect(await findWithin(small, points, options)).toEqual({ ...result, distances: undefined });
});
