// Trees that each need kernels of their own, which take a software driver seconds to compile.
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { createEngine } from '../../src/node.js';
import { createTree } from '../../src/search/index.js';
import { MISSING } from '../support/brute-force.js';
import { download, submit, upload } from '../support/gpu-buffers.js';
import { driver, gpuEngine } from '../support/gpu-engine.js';
import { defaultDevice, spiedEngine } from '../support/gpu-spy.js';
import { assertNearest } from '../support/nearest-check.js';
import { randomPositions } from '../support/random.js';
import { downloadRows, rowsByShader, searchOf } from '../support/tree.js';

const engine = await gpuEngine();
const { device } = engine;

const uniform = (count, seed = 1) => randomPositions(Float32Array, 3 * count, seed);

test.for([
  [1, 1],
  [2, 33],
  [3, 16],
  [4, 5],
])('rows equal brute force in %i dimensions, for k = %i', async ([dims, k]) => {
  const { tree, nearest, check } = await searchOf(engine, { dims, k, maxCount: 400 });
  onTestFinished(tree.destroy);
  const draw = (length, side, seed) =>
    randomPositions(Float32Array, dims * length, seed, -1, 1).map((value) =>
      side ? Math.floor((side * value) / 2) : 4 * value,
    );
  const cases = fc.record({
    count: fc.integer({ min: 1, max: 400 }),
    queryCount: fc.option(fc.integer({ min: 1, max: 100 }), { freq: 2 }),
    // The side of a lattice, which is full of ties; or none.
    side: fc.constantFrom(0, 2, 5, 30),
    maxDistance: fc.constantFrom(Infinity, Infinity, 0, 1, 3),
    excludeSelf: fc.boolean(),
    seed: fc.nat(),
  });
  await fc.assert(
    fc.asyncProperty(cases, async ({ count, queryCount, side, maxDistance, excludeSelf, seed }) => {
      const options = queryCount ? { queries: draw(queryCount, side, seed + 1) } : { excludeSelf };
      await check(draw(count, side, seed), { ...options, maxDistance }, { isExact: side > 0 });
    }),
    { numRuns: 8, endOnFailure: true },
  );
  const points = draw(200, 30, 1);
  const rows = await check(points, {}, { isExact: true });
  expect(await rowsByShader(device, nearest, { dims, k, points })).toMatchObject(rows);
});

test('counts that the GPU holds, with strides and offsets, on default limits', async () => {
  const on = await createEngine({ backend: 'gpu', device: await defaultDevice() });
  onTestFinished(() => on.device.destroy());
  const tree = await createTree(on, { maxCount: 500, dims: 2, stride: 3, offset: 1 });
  const nearest = await tree.createNearest({ k: 2, queryStride: 3, queryOffset: 1 });
  const packed = uniform(400).filter((_, i) => i % 3);
  const [points, count] = [uniform(400), Uint32Array.of(300, 1e9)].map((data) => upload(on.device, data));
  await submit(on.device, (commands) => {
    tree.record(commands, { points, count });
    commands.clearBuffer(count, 0, 4);
    nearest.record(commands);
  });
  const options = { dims: 2, k: 2 };
  assertNearest(await downloadRows(on.device, nearest, 300, 2), packed.subarray(0, 600), options);
  expect(await download(on.device, nearest.indices, 602).then((all) => [...all.slice(600)])).toEqual([0, 0]);
  await submit(on.device, (commands) =>
    nearest.record(commands, { queries: points, count: { buffer: count, offset: 4 } }),
  );
  const rows = await downloadRows(on.device, nearest, 400, 2);
  assertNearest(rows, packed.subarray(0, 600), { ...options, queries: packed });
});

test('destroy frees the tree and its searches', async () => {
  const { engine: spied, spy } = await spiedEngine(device);
  const tree = await createTree(spied, { maxCount: 100 });
  const nearest = await tree.createNearest({ k: 3, maxQueries: 0 });
  expect(() => nearest.record(device.createCommandEncoder())).toThrow(/maxQueries is 0/);
  tree.destroy();
  await expect(tree.createNearest({ k: 3, maxQueries: 0 })).rejects.toThrow(/destroyed/);
  expect(() => nearest.record(device.createCommandEncoder())).toThrow(/after destroy/);
  expect(spy.liveBytes).toBe(0);
});

// From the centre of a ring no box is out of reach, so a thread reads every point.
test('a search that the driver cuts short says so, and any other is right', async () => {
  const [count, options] = [300_000, { dims: 2, k: 33, queries: new Float32Array(2) }];
  const points = new Float32Array(2 * count).map((_, i) => Math.sin((i >> 1) + (i % 2) * (Math.PI / 2)));
  const { tree, nearest, check } = await searchOf(engine, { ...options, maxCount: count, maxQueries: 1 });
  onTestFinished(tree.destroy);
  if (driver !== 'llvmpipe') return check(points.subarray(0, 20_000), { queries: options.queries });
  await expect(check(points, { queries: options.queries })).rejects.toThrow(`got ${MISSING} at NaN`);
  const { counts, indices } = await rowsByShader(device, nearest, options);
  expect([counts[0], indices[0]]).toEqual([-1, MISSING]);
});
