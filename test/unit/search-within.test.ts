import fc from 'fast-check';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { createEngine } from '../../src/node.js';
import { countWithin, createIndex, findWithin } from '../../src/search/index.js';
import { byDistance, cloud, SHAPES } from '../support/brute-force.js';
import { watchWorkers } from '../support/workers.js';

const engine = await createEngine({ backend: 'cpu' });

const rowOf = ({ offsets, indices }, row) => Array.from(indices.subarray(offsets[row], offsets[row + 1]));
const ascending = (indices) => Array.from(indices).sort((a, b) => a - b);
const isSame = (a, b) => a.length === b.length && a.every((value, i) => value === b[i]);

function expectSame(actual, expected) {
  expect(Object.keys(actual)).toEqual(Object.keys(expected));
  for (const name of Object.keys(expected)) expect(isSame(actual[name], expected[name]), name).toBe(true);
}

/** Checks every `step`th row against a scan of all points. */
function expectRows(result, points, { dims = 3, radius, queries = points, excludeSelf = false }, step = 1) {
  const { offsets, indices, distances } = result;
  expect([offsets.length - 1, offsets[0], offsets.at(-1)]).toEqual([
    queries.length / dims,
    0,
    indices.length,
  ]);
  for (let row = 0; row < offsets.length - 1; row += step) {
    const near = byDistance(points, dims, queries.slice(row * dims, (row + 1) * dims)).filter(
      ({ index, distance }) => distance <= radius && !(excludeSelf && index === row),
    );
    const found = new Map(rowOf(result, row).map((index, i) => [index, distances?.[offsets[row] + i]]));
    const isRight = ({ index, distance }) =>
      found.has(index) && (!distances || found.get(index) === distance);
    if (offsets[row + 1] - offsets[row] !== near.length || !near.every(isRight)) expect.fail(`row ${row}`);
  }
}

test('rows and counts agree with brute force, at a radius that is the distance of a point', async () => {
  const shapes = fc.constantFrom(...Object.keys(SHAPES));
  const types = fc.constantFrom(Float32Array, Float64Array);
  const cases = fc.record({
    shape: shapes,
    Type: types,
    dims: fc.oneof(fc.integer({ min: 1, max: 4 }), fc.constant(3), fc.integer({ min: 1, max: 32 })),
    count: fc.oneof(fc.nat(70), fc.integer({ min: 70, max: 250 }), fc.integer({ min: 70, max: 250 })),
    seed: fc.nat(),
    others: fc.option(fc.record({ shape: fc.option(shapes, { freq: 2 }), Type: types }), { freq: 2 }),
    distances: fc.boolean(),
  });
  const property = fc.asyncProperty(cases, async ({ shape, Type, dims, count, seed, others, distances }) => {
    const points = cloud(shape, Type, dims, count, seed);
    const queries = others ? cloud(others.shape ?? shape, others.Type, dims, 80, seed + 1) : undefined;
    const radius =
      byDistance(points, dims, (queries ?? points).slice(0, dims))[seed % 60]?.distance ?? Infinity;
    const options = { dims, radius, queries, excludeSelf: !others && seed % 2 === 0 };
    const result = await findWithin(engine, points, { ...options, distances });
    expect('distances' in result).toBe(distances);
    expectRows(result, points, options);
    const counts = await countWithin(engine, createIndex(points, { dims }), options);
    expect(counts).toEqual(result.offsets.slice(1).map((end, row) => end - result.offsets[row]));
  });
  await fc.assert(property, { numRuns: 80 });
});

test('the plain twin gives the same rows in the same order', async () => {
  const points = cloud('clusters', Float32Array, 3, 3000);
  const options = { radius: 0.01, distances: true };
  const expected = await findWithin(engine, points, options);
  vi.resetModules();
  const refusal = vi.spyOn(WebAssembly, 'Module').mockImplementation(function refuse() {
    throw new WebAssembly.CompileError('refused by the Content Security Policy');
  });
  const plain = await (await import('../../src/node.js')).createEngine({ backend: 'cpu' });
  expectSame(await (await import('../../src/search/index.js')).findWithin(plain, points, options), expected);
  expect(refusal).toHaveBeenCalled();
  refusal.mockRestore();
});

test.each([-1073, -530, -449, 509, 1020])(
  'a lattice times 2^%i has the rows of single queries',
  async (power) => {
    const points = cloud('lattice', Float64Array, 3, 100).map((x) => (2 * x - 6) * 2 ** power);
    const index = createIndex(points);
    for (const radius of [0, 4.5 * 2 ** power]) {
      const result = await findWithin(engine, index, { radius });
      for (let row = 0; row < 100; row++) {
        const near = index.nearest(points.subarray(3 * row, 3 * row + 3), Infinity, { maxDistance: radius });
        expect(ascending(rowOf(result, row))).toEqual(ascending(near));
      }
    }
  },
);

test('excludeSelf keeps a coincident twin, and a point that is not finite has an empty row', async () => {
  const points = Float32Array.of(0, 0, NaN, 1);
  const options = { dims: 1, radius: 1, excludeSelf: true, invalid: 'last' };
  const result = await findWithin(engine, points, options);
  expect([0, 1, 2, 3].map((row) => ascending(rowOf(result, row)))).toEqual([[1, 3], [0, 3], [], [0, 1]]);
  expect(Array.from(await countWithin(engine, points, options))).toEqual([2, 2, 0, 2]);
});

test('no points give empty rows, and no queries none', async () => {
  const [none, one] = [new Float32Array(0), new Float32Array(3)];
  const indices = new Uint32Array(0);
  expect(await findWithin(engine, none, { radius: 1, queries: one })).toEqual({
    offsets: Uint32Array.of(0, 0),
    indices,
  });
  expect(await findWithin(engine, one, { radius: 1, queries: none })).toEqual({
    offsets: Uint32Array.of(0),
    indices,
  });
  expect(await countWithin(engine, none, { radius: 1 })).toEqual(indices);
});

test('a few very long rows among short ones are whole', async () => {
  // A cluster of 140,000 points, and 32 queries in it that lie between two samples.
  const points = Float32Array.from({ length: 150_000 }, (_, i) =>
    i < 10_000 ? i : 100 + (i - 10_000) * 1e-6,
  );
  const queries = Float32Array.from({ length: 4032 }, (_, i) => (i < 32 ? 100 + i / 1000 : 200 + i));
  const result = await findWithin(engine, points, { dims: 1, radius: 0.5, queries });
  expect(result.indices.length).toBe(32 * 140_001 + 4000);
  const cluster = Uint32Array.from({ length: 140_001 }, (_, i) => (i ? 9999 + i : 100));
  for (const row of [0, 31]) expect(isSame(Uint32Array.from(rowOf(result, row)).sort(), cluster)).toBe(true);
  expect(rowOf(result, 4031)).toEqual([4231]);
});

test('a heap of coincident points is counted, and its rows are refused with their size', async () => {
  const points = new Float32Array(3 * 100_000);
  const counts = await countWithin(engine, points, { radius: 0, excludeSelf: true });
  expect(counts.every((count) => count === 99_999)).toBe(true);
  await expect(findWithin(engine, points, { radius: 1 })).rejects.toThrow(
    'the result would have about 1.0e+10 entries (37.3 GiB), too many to hold',
  );
});

test('a result that is only a little too large is refused too', async () => {
  await expect(
    findWithin(engine, new Float32Array(3 * 20_000), { radius: 1, distances: true }),
  ).rejects.toThrow('the result would have 400000000 entries (4.5 GiB)');
});

test('a tiny distance is right under a radius of any size', async () => {
  const queries = Float64Array.of(0);
  for (const radius of [1, Infinity]) {
    const { distances } = await findWithin(engine, Float64Array.of(1e-200), {
      dims: 1,
      radius,
      queries,
      distances: true,
    });
    expect(Array.from(distances)).toEqual([1e-200]);
  }
});

describe('on two threads', async () => {
  const work = watchWorkers();
  const threaded = await createEngine({ backend: 'cpu', threads: 2 });
  afterAll(() => threaded.destroy());

  test('workers find the same rows in the same order', async () => {
    const points = cloud('uniform', Float32Array, 3, 30_000);
    const options = { radius: 0.05, distances: true, excludeSelf: true };
    const expected = await findWithin(engine, points, options);
    expectRows(expected, points, options, 10_007);
    await work.until(['searchBlock'], async () =>
      expectSame(await findWithin(threaded, points, options), expected),
    );
  });
});

test.each([
  [findWithin, {}, 'radius must be a number of 0 or more, got undefined'],
  [countWithin, { radius: -1 }, 'radius must be a number of 0 or more, got -1'],
  [findWithin, { radius: 1, k: 3 }, "findWithin has no option 'k'"],
  [countWithin, { radius: 1, distances: true }, "countWithin has no option 'distances'"],
  [
    findWithin,
    { radius: 1, distances: new Float64Array(2) },
    'distances must be true or false, got Float64Array',
  ],
  [countWithin, { radius: 1, excludeSelf: true, queries: new Float32Array(3) }, 'cannot go with queries'],
  [findWithin, { radius: 1, queries: Float32Array.of(0, NaN, 0) }, 'queries: point 0, axis 1: got NaN'],
])('bad arguments: case %#', async (call, options, message) => {
  await expect(call(engine, new Float32Array(6), options)).rejects.toThrow(message);
});
