import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { createIndex, findNearest } from '../../src/search/index.js';
import { cloud, SHAPES } from '../support/brute-force.js';
import { gpuEngine } from '../support/gpu-engine.js';
import { SMALL_LIMITS, spiedEngine } from '../support/gpu-spy.js';
import { assertNearest } from '../support/nearest-check.js';
import { randomPositions, randomWords } from '../support/random.js';

const engine = await gpuEngine();

/** Each pair of dims and k compiles a kernel, so most tests share this one. */
const USUAL = { dims: 3, k: 16 };

const uniform = (count, Type = Float32Array, seed = 1) => randomPositions(Type, 3 * count, seed);
const everyNth = (count, step) => Array.from({ length: Math.ceil(count / step) }, (_, i) => i * step);

async function check(points, options = {}, how = {}, on = engine) {
  const result = await findNearest(on, points, { ...USUAL, ...options });
  assertNearest(result, points, { ...USUAL, ...options }, how);
  return result;
}

describe('it equals brute force', () => {
  test.for([
    [1, 1, Float64Array],
    [2, 5, Float32Array],
    [3, 16, Float32Array],
    [3, 16, Float64Array],
    [3, 64, Float32Array],
    [4, 33, Float64Array],
    [32, 2, Float64Array],
  ])('in %i dimensions, for k = %i', async ([dims, k, Type]) => {
    const seed = fc.integer();
    const cases = fc.record({
      count: fc.integer({ min: 1, max: 400 }),
      queryCount: fc.option(fc.integer({ min: 1, max: 150 })),
      // The side of a lattice, which is full of ties; or none.
      side: fc.constantFrom(0, 0, 2, 5, 30),
      reach: fc.constantFrom(Infinity, Infinity, 0, 1, 3),
      excludeSelf: fc.boolean(),
      seeds: fc.tuple(seed, seed),
    });
    await fc.assert(
      fc.asyncProperty(cases, ({ count, queryCount, side, reach, excludeSelf, seeds }) => {
        // An origin that no f32 holds.
        const origin = Type === Float64Array ? 2 ** 40 + 1 : 0;
        const draw = (length, seed) =>
          randomPositions(Type, dims * length, seed, -1, 1).map((value) =>
            side ? origin + Math.floor((side * value) / 2) : 4 * value,
          );
        const queries = queryCount ? draw(queryCount, seeds[1]) : undefined;
        return check(
          draw(count, seeds[0]),
          { dims, k, queries, maxDistance: reach, excludeSelf: excludeSelf && !queries },
          { isExact: side > 0 },
        ).then(() => {});
      }),
      { numRuns: 15, endOnFailure: true },
    );
  });

  test('for the longest list that a GPU takes', () =>
    check(uniform(1500), { k: 1024, queries: uniform(20, Float32Array, 2) }));
});

describe('awkward data', () => {
  test.for(Object.keys(SHAPES))('%s, as f32 and as f64', async (shape) => {
    for (const Type of [Float32Array, Float64Array]) {
      await check(cloud(shape, Type, 3, 400), {}, { rows: everyNth(400, 3) });
    }
  });

  test.for([16, 64])('thousands of coincident points go to the lowest indices, for k = %i', async (k) => {
    const points = uniform(3000).map((value, i) => (Math.floor(i / 3) % 4 ? 0.3 : value));
    await check(points, { k }, { rows: everyNth(3000, 15) });
  });

  test.for([1e30, -3e38])('an outlier at %d is found, and blurs nothing else', async (far) => {
    const points = uniform(2000).fill(far, 300, 303);
    const { indices } = await check(points, {}, { rows: everyNth(2000, 10) });
    expect(indices[100 * 16]).toBe(100);
    await check(points.slice(280 + 2, 312));
  });

  test('points on a line', () =>
    check(
      new Float32Array(900).map((_, i) => (i % 3 ? 7 : i)),
      {},
      { isExact: true },
    ));

  test('k above the count leaves missing entries', async () => {
    const { indices, distances } = await check(Float32Array.of(0, 0, 0, 3, 4, 0));
    expect([...indices.subarray(16, 19), ...distances.subarray(16, 19)]).toEqual([
      1,
      0,
      2 ** 32 - 1,
      0,
      5,
      Infinity,
    ]);
  });

  test('no points, or no queries', async () => {
    await check(new Float32Array(0));
    await check(new Float32Array(0), { queries: uniform(2) });
    await check(uniform(9), { queries: new Float32Array(0) });
  });

  test('queries far outside the bounds, and queries finer than the points', async () => {
    await check(uniform(1000), { queries: Float32Array.of(50, 0, 0, -1e4, 1e4, 0, 1e30, 0, -1e30) });
    const points = uniform(1000);
    await check(points, { queries: Float64Array.from(points.subarray(0, 90), (value) => value + 1e-12) });
  });

  test.for([
    ['one site', () => 0],
    ['two sites', (point) => (point % 2) * -9.3e6],
    ['an outlier', (point) => (point === 5 ? 1e30 : 0)],
  ])('UTM coordinates keep their millimetres, with %s', ([, shift]) => {
    const origin = [636_512.123, 5_412_345.678, 431.5];
    const points = uniform(1000, Float64Array).map(
      (value, i) => origin[i % 3] + shift((i / 3) | 0) + 0.02 * value,
    );
    return check(points, {}, { rows: everyNth(1000, 5) });
  });

  test.for([
    [Float32Array, 1e-41],
    [Float64Array, 1e-300],
    [Float64Array, 1e100],
  ])('%o of size %d', async ([Type, size]) => {
    const points = uniform(200, Type);
    const { indices, distances } = await findNearest(
      engine,
      points.map((value) => value * size),
      USUAL,
    );
    const rounded = Float64Array.from(
      points.map((value) => value * size),
      (value) => value / size,
    );
    assertNearest({ indices, distances: distances.map((value) => value / size) }, rounded, USUAL);
  });

  test.for([Float32Array, Float64Array])(
    'points of %o that are not finite are refused, or left out',
    async (Type) => {
      const points = uniform(100, Type).with(7, Number.NaN).with(30, -Infinity);
      await expect(findNearest(engine, points, USUAL)).rejects.toThrow(/^point 2, axis 1: got NaN/);
      await expect(check(uniform(9), { queries: points })).rejects.toThrow(/^queries: point 2, axis 1/);
      await check(points, { invalid: 'last' });
      assertNearest(
        await findNearest(engine, createIndex(points, { invalid: 'last' }), { k: 16 }),
        points,
        USUAL,
      );
    },
  );

  test('integers, columns and strides give the rows of packed floats', async () => {
    const points = uniform(200).map((value) => Math.floor(1000 * value));
    const expected = await check(points);
    const columns = [0, 1, 2].map((axis) => Int16Array.from(points.filter((_, i) => i % 3 === axis)));
    const padded = new Float32Array(801).map((_, i) =>
      i % 4 ? points[3 * (i >> 2) + (i % 4) - 1] : Number.NaN,
    );
    expect(await findNearest(engine, { columns }, USUAL)).toEqual(expected);
    expect(await findNearest(engine, padded, { ...USUAL, stride: 4, offset: 1 })).toEqual(expected);
    expect(await findNearest(engine, points, { ...USUAL, distances: false })).toEqual({
      indices: expected.indices,
    });
  });

  test('what f32 cannot span is refused', async () => {
    const points = uniform(100, Float64Array).fill(1e150, 0, 1);
    await expect(findNearest(engine, points, USUAL)).rejects.toThrow(/as large as 1e\+150.*CPU/);
    await expect(findNearest(engine, uniform(9), { k: 1025 })).rejects.toThrow(/1024.*CPU/);
  });
});

describe('long and large searches', () => {
  // From the centre of a sphere no box is out of reach, so a thread reads every point.
  test.for([16, 64])('a search that reads every point goes on in later dispatches, for k = %i', async (k) => {
    const next = randomWords(1);
    const points = uniform(100_000).map((value) => value - 0.5);
    for (let at = 0; at < points.length; at += 3) {
      const length = Math.hypot(points[at], points[at + 1], points[at + 2]) * (1 + next() / 2 ** 42);
      for (let axis = 0; axis < 3; axis++) points[at + axis] /= length;
    }
    const { engine: spied, spy } = await spiedEngine(engine.device);
    await check(points, { k, queries: uniform(10).map((value) => value * 1e-4) }, {}, spied);
    expect(spy.calls.mapAsync).toBeGreaterThan(3);
  });

  test('a search in a site far from most points reads little of it, and so ends in one round trip', async () => {
    const points = uniform(100_000).map((value, i) => (Math.floor(i / 3) % 6 ? value : value + 1e4));
    const { engine: spied, spy } = await spiedEngine(engine.device);
    await check(points, { queries: points.slice(0, 60) }, {}, spied);
    expect(spy.calls.mapAsync).toBe(1);
  });

  test('points and lists past one binding go in parts, with progress', async () => {
    const { engine: small } = await spiedEngine(engine.device, { limits: SMALL_LIMITS });
    const points = uniform(9001).fill(0.5, 0, 15_000);
    const reports = [];
    await check(
      points,
      { excludeSelf: true, onProgress: (...report) => reports.push(report) },
      { rows: everyNth(9001, 30) },
      small,
    );
    expect(reports.length).toBeGreaterThan(10);
    expect(reports.at(-1)).toEqual([9001, 9001]);
    await check(points, { k: 64, queries: uniform(300, Float32Array, 2) }, {}, small);
  });

  test("an 'auto' engine leaves to the CPU what is small, what a GPU refuses, and what it fails at", async () => {
    const { engine: auto, spy } = await spiedEngine(engine.device, { backend: 'auto' });
    const points = uniform(20, Float64Array);
    const [queries, rows] = [uniform(33_000, Float64Array, 2), everyNth(33_000, 300)];
    await check(points, {}, {}, auto);
    await check(points.with(5, 1e150), { queries }, { rows }, auto);
    expect([auto.backend, spy.calls.submit]).toEqual(['gpu', undefined]);
    spy.before = (name) => name === 'submit' && spy.calls.submit === 2 && spy.raise('out-of-memory', 'full');
    await check(points, { queries }, { rows }, auto);
    expect([auto.backend, spy.liveBytes]).toEqual(['cpu', 0]);
  });

  test('a signal ends it, frees its buffers, and leaves the engine fit', async () => {
    const { engine: small, spy } = await spiedEngine(engine.device, { limits: SMALL_LIMITS });
    const stop = new AbortController();
    let reports = 0;
    const onProgress = () => ++reports === 2 && stop.abort(new Error('enough'));
    await expect(
      findNearest(small, uniform(4000), { ...USUAL, signal: stop.signal, onProgress }),
    ).rejects.toThrow('enough');
    expect(spy.liveBytes).toBe(0);
    await check(uniform(100), {}, {}, small);
    expect(reports).toBe(2);
  });
});

describe('what crosses to the GPU', () => {
  /** An engine, and a function that gives the bytes which some work uploads. */
  async function meteredEngine() {
    const { engine: metered, spy } = await spiedEngine(engine.device);
    const uploadedBy = async (work) => {
      let bytes = 0;
      spy.before = (name, [, , data]) => {
        if (name === 'writeBuffer') bytes += data.byteLength;
      };
      await work();
      return bytes;
    };
    return { metered, spy, uploadedBy };
  }

  test('points go up once, and their rows come back in one wait', async () => {
    const { metered, spy, uploadedBy } = await meteredEngine();
    const bytes = await uploadedBy(() => check(uniform(10_000), {}, { rows: [0, 9999] }, metered));
    expect([Math.floor(bytes / 10_000), spy.calls.mapAsync]).toEqual([12, 1]);
  });

  test('an index goes up again only for finer queries, and leaves when it is collected', async () => {
    const { metered, spy, uploadedBy } = await meteredEngine();
    const points = uniform(3000);
    const held = { index: createIndex(points) };
    const uploads = [];
    for (const Type of [Float32Array, Float32Array, Float64Array, Float32Array]) {
      const options = { ...USUAL, queries: uniform(10, Type, 2) };
      const search = async () =>
        assertNearest(await findNearest(metered, held.index, options), points, options);
      uploads.push((await uploadedBy(search)) > points.byteLength);
    }
    expect(uploads).toEqual([true, false, true, false]);

    const before = spy.liveBytes;
    held.index = undefined;
    setFlagsFromString('--expose-gc');
    await vi.waitFor(() => {
      runInNewContext('gc')();
      expect(before - spy.liveBytes).toBeGreaterThan(32 * 3000);
    }, 10_000);
  });
});
