import fc from 'fast-check';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { createEngine } from '../../src/node.js';
import { createIndex, findNearest } from '../../src/search/index.js';
import { NearestCollector } from '../../src/search/nearest.js';
import { cloud, MISSING, nearestRows, SHAPES } from '../support/brute-force.js';
import { watchWorkers } from '../support/workers.js';

const engine = await createEngine({ backend: 'cpu' });

/** Far quicker than `toEqual` on long arrays. */
function expectRows(actual, expected) {
  for (const name of ['indices', 'distances']) {
    expect(actual[name]).toBeInstanceOf(expected[name].constructor);
    expect(actual[name]).toHaveLength(expected[name].length);
    const at = expected[name].findIndex((value, i) => value !== actual[name][i]);
    expect(actual[name][at], `${name}[${at}]`).toBe(expected[name][at]);
  }
}

const shapes = fc.constantFrom(...Object.keys(SHAPES));
const types = fc.constantFrom(Float32Array, Float64Array);
const cases = fc.record({
  shape: shapes,
  Type: types,
  dims: fc.oneof(
    fc.integer({ min: 1, max: 4 }),
    fc.integer({ min: 2, max: 3 }),
    fc.integer({ min: 1, max: 32 }),
  ),
  count: fc.oneof(fc.nat(100), fc.integer({ min: 80, max: 600 }), fc.integer({ min: 80, max: 600 })),
  k: fc.oneof(
    fc.constant(1),
    fc.integer({ min: 1, max: 20 }),
    fc.integer({ min: 1, max: 20 }),
    fc.integer({ min: 1, max: 300 }),
  ),
  seed: fc.nat(),
  others: fc.option(fc.record({ shape: fc.option(shapes, { freq: 2 }), Type: types }), { freq: 2 }),
  edge: fc.option(fc.nat(), { freq: 2 }),
});

function agreesWithBruteForce(find, numRuns) {
  const property = fc.asyncProperty(cases, async ({ shape, Type, dims, count, k, seed, others, edge }) => {
    const points = cloud(shape, Type, dims, count, seed);
    const options = { dims, k };
    if (others) options.queries = cloud(others.shape ?? shape, others.Type, dims, 100, seed + 1);
    const expected = nearestRows(points, options);
    if (edge !== null && expected.distances.length > 0) {
      options.maxDistance = expected.distances[edge % expected.distances.length];
      for (const [i, distance] of expected.distances.entries()) {
        if (distance > options.maxDistance)
          [expected.indices[i], expected.distances[i]] = [MISSING, Infinity];
      }
    }
    expectRows(await find(points, options), expected);
  });
  return fc.assert(property, { numRuns });
}

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

test('rows agree with brute force', async () => {
  await agreesWithBruteForce((points, options) => findNearest(engine, points, options), 100);
});

test('the kernels answer ordinary queries themselves, near or far, and hand a heap of ties over', async () => {
  const handedOver = vi.spyOn(NearestCollector.prototype, 'find');
  const queries = cloud('uniform', Float32Array, 3, 300, 2).map((x) => 9 * x - 4);
  for (const Type of [Float32Array, Float64Array]) {
    const points = cloud('uniform', Type, 3, 3000);
    for (const k of [1, 16]) {
      await findNearest(engine, points, { k });
      await findNearest(engine, points, { k, queries });
    }
  }
  expect(handedOver).not.toHaveBeenCalled();
  // In many dimensions a block has few queries, and the heap's one row serves all blocks.
  await findNearest(engine, new Float32Array(32 * 20_000), { dims: 32, k: 16 });
  expect(handedOver).toHaveBeenCalledTimes(1);
});

test('rows agree with brute force where WebAssembly is forbidden', async () => {
  vi.resetModules();
  const refusal = vi.spyOn(WebAssembly, 'Module').mockImplementation(function refuse() {
    throw new WebAssembly.CompileError('refused by the Content Security Policy');
  });
  const plain = await (await import('../../src/node.js')).createEngine({ backend: 'cpu' });
  const search = await import('../../src/search/index.js');
  await agreesWithBruteForce((points, options) => search.findNearest(plain, points, options), 25);
  expect(refusal).toHaveBeenCalled();
});

test.each(Object.keys(SHAPES))('in a deep tree, rows are those of single queries: %s', async (shape) => {
  for (const [Type, dims] of [
    [Float32Array, 3],
    [Float64Array, 2],
  ]) {
    const points = cloud(shape, Type, dims, 12_000);
    const index = createIndex(points, { dims });
    const { indices } = await findNearest(engine, index, { k: 9 });
    for (let row = 3; row < index.count; row += 7) {
      const expected = index.nearest(points.subarray(row * dims, (row + 1) * dims), 9);
      if (expected.some((point, i) => point !== indices[9 * row + i])) expect.fail(`row ${row}`);
    }
  }
});

test.each([-1000, -530, -449, -420, 509, 1020])(
  'a lattice times 2^%i has its rows, scaled',
  async (power) => {
    const points = cloud('lattice', Float64Array, 3, 200).map((x) => 2 * x - 6);
    const { indices, distances } = nearestRows(points, { k: 12, maxDistance: 4.5 });
    const options = { k: 12, maxDistance: 4.5 * 2 ** power };
    const rows = await findNearest(
      engine,
      points.map((x) => x * 2 ** power),
      options,
    );
    expectRows(rows, { indices, distances: distances.map((distance) => distance * 2 ** power) });
  },
);

test('points too close to square are told apart among ordinary ones', async () => {
  const points = cloud('uniform', Float64Array, 2, 500).map((x) => x - 0.5);
  points.set([3e-200, 0, 1e-200, 0, 0, 0]);
  const { indices, distances } = await findNearest(engine, points, { dims: 2, k: 3 });
  expect(Array.from(indices.subarray(0, 9))).toEqual([0, 1, 2, 1, 2, 0, 2, 1, 0]);
  expect(Array.from(distances.subarray(6, 9))).toEqual([0, 1e-200, 3e-200]);
});

test('no points give missing entries, and no queries no rows', async () => {
  const none = new Float32Array(0);
  const queries = new Float32Array(3);
  expectRows(await findNearest(engine, none, { k: 2, queries }), nearestRows(none, { k: 2, queries }));
  expectRows(await findNearest(engine, none, { k: 2 }), nearestRows(none, { k: 2 }));
  expectRows(await findNearest(engine, queries, { k: 2, queries: none }), nearestRows(none, { k: 2 }));
});

test("with invalid: 'last', a point that is not finite has no neighbours and is nobody's", async () => {
  const points = cloud('uniform', Float32Array, 3, 200);
  points[4] = NaN;
  points[599] = Infinity;
  const queries = points.slice(0, 30);
  const options = { k: 5, invalid: 'last' };
  expectRows(await findNearest(engine, points, options), nearestRows(points, options));
  expectRows(
    await findNearest(engine, createIndex(points, { invalid: 'last' }), { k: 5 }),
    nearestRows(points, options),
  );
  expectRows(
    await findNearest(engine, points, { ...options, queries }),
    nearestRows(points, { k: 5, queries }),
  );
});

test('points and queries each have their own layout', async () => {
  const points = cloud('lattice', Int16Array, 4, 150);
  const queries = cloud('uniform', Float32Array, 5, 90);
  const expected = nearestRows(
    points.filter((_, i) => i % 4 > 0),
    { k: 4, queries: queries.filter((_, i) => i % 5 > 1) },
  );
  const options = { k: 4, stride: 4, offset: 1 };
  expectRows(
    await findNearest(engine, points, { ...options, queries, queryStride: 5, queryOffset: 2 }),
    expected,
  );
  const columns = [2, 3, 4].map((axis) => queries.filter((_, i) => i % 5 === axis));
  expectRows(await findNearest(engine, points, { ...options, queries: { columns } }), expected);
});

test.each([
  [1, 'uniform'],
  [5, 'lattice'],
  [3, 'coincident'],
  [200, 'half coincident'],
])('excludeSelf drops a point by its index, so its twins stay: k = %i, %s', async (k, shape) => {
  const points = cloud(shape, Float32Array, 2, 150);
  const all = nearestRows(points, { dims: 2, k: k + 1 });
  const isKept = (_, i) => {
    const row = Math.floor(i / (k + 1));
    const self = all.indices.subarray(row * (k + 1), (row + 1) * (k + 1)).indexOf(row);
    return i % (k + 1) !== (self < 0 ? k : self);
  };
  expectRows(await findNearest(engine, points, { dims: 2, k, excludeSelf: true }), {
    indices: all.indices.filter(isKept),
    distances: all.distances.filter(isKept),
  });
});

test("rows go into the caller's arrays, with f32 distances or none", async () => {
  const points = cloud('uniform', Float32Array, 3, 100);
  const options = { k: 4, maxDistance: 0.2 };
  const { indices, distances } = nearestRows(points, options);
  const out = { indices: new Uint32Array(400).fill(7), distances: new Float32Array(400).fill(7) };
  const rows = await findNearest(engine, points, { ...options, out });
  expect(rows.indices).toBe(out.indices);
  expect(rows.distances).toBe(out.distances);
  expectRows(out, { indices, distances: Float32Array.from(distances) });
  expect(await findNearest(engine, points, { ...options, distances: false })).toStrictEqual({ indices });
});

test('queries that already come in order have the rows that they have when shuffled', async () => {
  const index = createIndex(cloud('uniform', Float32Array, 2, 5000), { dims: 2 });
  const sweep = (place) =>
    Float32Array.from(
      { length: 20_000 },
      (_, i) => (i % 2 ? Math.floor(place(i >> 1) / 100) : place(i >> 1) % 100) / 100,
    );
  const shuffle = (i) => (i * 7919) % 10_000;
  for (const k of [1, 6]) {
    const inOrder = await findNearest(engine, index, { k, queries: sweep((i) => i) });
    const shuffled = (array) => array.map((_, i) => array[k * shuffle(Math.floor(i / k)) + (i % k)]);
    expectRows(await findNearest(engine, index, { k, queries: sweep(shuffle) }), {
      indices: shuffled(inOrder.indices),
      distances: shuffled(inOrder.distances),
    });
  }
  const queries = sweep((i) => i).fill(NaN, 14, 15);
  await expect(findNearest(engine, index, { k: 1, queries })).rejects.toThrow('queries: point 7, axis 0');
});

describe('a long call', () => {
  const points = cloud('uniform', Float32Array, 3, 30_000);

  test('reports rising progress in rows, and may run beside another', async () => {
    const calls = [];
    const onProgress = (...numbers) => calls.push(numbers);
    const [first, second] = await Promise.all(
      [16, 15].map((k, i) => findNearest(engine, points, { k, onProgress: i ? undefined : onProgress })),
    );
    expect(calls.length).toBeGreaterThan(3);
    expect(calls.every(([done, total], i) => total === 30_000 && done > (calls[i - 1]?.[0] ?? 0))).toBe(true);
    expect(calls.at(-1)[0]).toBe(30_000);
    expect(second.indices.every((index, i) => index === first.indices[i + Math.floor(i / 15)])).toBe(true);
  });

  test('stops when its signal aborts', async () => {
    const controller = new AbortController();
    const onProgress = vi.fn(() => controller.abort(new Error('enough')));
    await expect(
      findNearest(engine, points, { k: 16, signal: controller.signal, onProgress }),
    ).rejects.toThrow('enough');
    expect(onProgress).toHaveBeenCalledTimes(1);
  });

  test('can be stopped while it builds its tree', async () => {
    const controller = new AbortController();
    const onProgress = vi.fn();
    const call = findNearest(engine, points, { k: 1, signal: controller.signal, onProgress });
    controller.abort(new Error('enough'));
    await expect(call).rejects.toThrow('enough');
    expect(onProgress).not.toHaveBeenCalled();
  });

  test('says so if its index is transferred meanwhile', async () => {
    const index = createIndex(points);
    const onProgress = vi
      .fn()
      .mockImplementationOnce(() => structuredClone(index, { transfer: [index.bytes.buffer] }));
    await expect(findNearest(engine, index, { k: 16, onProgress })).rejects.toThrow('were transferred');
  });

  test.each([
    ['shared memory', true, ['buildLeaves', 'searchBlock']],
    ['copies', false, ['searchBlock']],
  ])('gives the same rows on two threads, through %s', async (_, isIsolated, tasks) => {
    const many = cloud('uniform', Float32Array, 2, 140_000);
    const options = { dims: 2, k: 3, queries: points };
    const expected = await findNearest(engine, many, options);
    vi.stubGlobal('crossOriginIsolated', isIsolated);
    const threaded = await createEngine({ backend: 'cpu', threads: 2 });
    onTestFinished(() => threaded.destroy());
    await watchWorkers().until(tasks, async () =>
      expectRows(await findNearest(threaded, many, options), expected),
    );
    expectRows(await findNearest(threaded, createIndex(many, { dims: 2 }), options), expected);
  });
});

describe('bad arguments', () => {
  const points = new Float32Array(6);
  const index = createIndex(points);

  test.each([
    [points, undefined, 'findNearest takes an object of options, got undefined'],
    [points, {}, 'k must be an integer of 1 or more, got undefined'],
    [points, { k: 1.5 }, 'k must be an integer of 1 or more, got 1.5'],
    [points, { k: 2 ** 30 }, 'give queries in batches'],
    [points, { k: 1, radius: 1 }, "findNearest has no option 'radius'"],
    [points, { k: 1, maxDistance: -1 }, 'maxDistance must be a number of 0 or more, got -1'],
    [points, { k: 1, queries: Float32Array.of(0, NaN, 0) }, 'queries: point 0, axis 1: got NaN'],
    [points, { k: 1, queries: new Float32Array(4) }, /^queries: .* has length 4/],
    [points, { k: 1, queryStride: 4 }, 'there are none'],
    [points, { k: 1, signal: AbortSignal.abort(new Error('too late')) }, 'too late'],
    [Float32Array.of(0, 0, Infinity), { k: 1 }, /^point 0, axis 2: got Infinity/],
    [points, { k: 1, excludeSelf: true, queries: points }, 'cannot go with queries'],
    [points, { k: 1, excludeSelf: 1 }, 'excludeSelf must be true or false, got 1'],
    [points, { k: 1, out: new Uint32Array(2) }, 'out must be { indices, distances }, got Uint32Array'],
    [points, { k: 1, out: { indices: new Uint32Array(3) } }, 'out.indices has length 3, expected 2'],
    [points, { k: 1, out: { distances: new Int32Array(2) } }, 'must be a Float32Array or a Float64Array'],
    [points, { k: 3, out: { distances: points } }, 'out.distances overlaps another array'],
    [points, { k: 1, distances: false, out: { distances: new Float32Array(2) } }, 'would not be filled'],
    [index, { k: 1, dims: 2 }, 'dims is 2, but the index has 3'],
    [index, { k: 1, stride: 4 }, 'not to an index'],
    [structuredClone(index), { k: 1 }, 'openIndex'],
  ])('case %#', async (positions, options, message) => {
    await expect(findNearest(engine, positions, options)).rejects.toThrow(message);
  });

  test('no engine', async () => {
    await expect(findNearest(points, { k: 1 })).rejects.toThrow('engine must come from');
  });
});
