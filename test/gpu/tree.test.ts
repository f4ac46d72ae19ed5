import { describe, expect, onTestFinished, test } from 'vitest';
import { createTree } from '../../src/search/index.js';
import { cloud, MISSING, SHAPES } from '../support/brute-force.js';
import { arena, COPY_DST, COPY_SRC, download, STORAGE, submit, upload } from '../support/gpu-buffers.js';
import { gpuEngine } from '../support/gpu-engine.js';
import { randomPositions } from '../support/random.js';
import { searchOf } from '../support/tree.js';

const engine = await gpuEngine();
const { device } = engine;

const uniform = (count, seed = 1) => randomPositions(Float32Array, 3 * count, seed);
const everyNth = (count, step) => Array.from({ length: Math.ceil(count / step) }, (_, i) => i * step);

/** Each pair of dims and k compiles kernels, so most tests share this one. */
const usual = await searchOf(engine);

describe('its rows equal brute force', () => {
  test.for(Object.keys(SHAPES))('on %s', (shape) =>
    usual.check(cloud(shape, Float32Array, 3, 400), {}, { rows: everyNth(400, 3) }),
  );

  test('with a tenth of the heights at the least f32, and a tenth of the widths at the largest', () => {
    const points = uniform(1000).map((value, i) => ({ 2: -3.4e38, 15: 3.4e38 })[i % 30] ?? value);
    return usual.check(points, {}, { rows: everyNth(1000, 5) });
  });

  test('with distances from 1e-30 to 1e38 in one row', () =>
    usual.check(Float32Array.from([0, 1e-30, 3e-30, 1e-10, 1, 1e20, 1e38].flatMap((x) => [x, 7, 0]))));

  test('where four fifths of the points are one', () => {
    const points = uniform(3000).map((value, i) => (Math.floor(i / 3) % 5 ? 0 : value));
    return usual.check(points, { excludeSelf: true }, { rows: everyNth(3000, 37) });
  });

  test('a point that is not finite is in no row, and its own row is empty', async () => {
    const points = uniform(100).map((value, i) => [NaN, Infinity, -Infinity][i % 20] ?? value);
    const { indices } = await usual.check(points);
    expect([...indices.subarray(0, 16)]).toEqual(Array(16).fill(MISSING));
    await usual.check(points, { queries: Float32Array.of(0, NaN, 0, 1e30, 0, -50) });
    await usual.check(new Float32Array(60).fill(NaN));
  });

  test('after a larger tree, an empty one finds nothing', async () => {
    await usual.check(uniform(300), {}, { rows: [0] });
    await usual.check(new Float32Array(0), { queries: uniform(3) });
  });
});

describe('buffers', () => {
  test("points, tree, queries and rows may be ranges of one buffer of the caller's", async () => {
    const { tree, nearest, check } = await searchOf(engine, { maxCount: 100 });
    onTestFinished(tree.destroy);
    const [points, queries] = [uniform(100), uniform(10, 2)];
    const expected = await check(points, { queries });
    const sizes = [tree.byteLength / 4, 160, 160];
    const { ranges } = arena(device, points, queries, ...sizes.map((size) => new Uint32Array(size).fill(7)));
    const [into, indices, distances] = ranges.slice(2);
    await submit(device, (commands) => {
      commands.clearBuffer(tree.buffer);
      tree.record(commands, { points: ranges[0], into });
      nearest.record(commands, { queries: ranges[1], count: 10, indices, distances });
    });
    const words = await download(device, into.buffer);
    expect(words.subarray(indices.offset / 4).slice(0, 160)).toEqual(expected.indices);
    expect(new Float32Array(words.buffer, distances.offset, 160)).toEqual(expected.distances);
    expect((await download(device, tree.buffer)).every((word) => word === 0)).toBe(true);
  });
});

describe('bad input', () => {
  test.for([
    [{ maxCount: 10, dims: 5 }, /dims must be an integer from 1 to 4, got 5/],
    [{ maxCount: 10, stride: 2 }, /stride must be/],
    [{ maxCount: 10, radius: 1 }, /no option 'radius'/],
    [{ maxCount: 1e9 }, /maxCount 1000000000 needs a buffer/],
    [{}, /maxCount must be/],
  ])('createTree refuses %o', ([options, message]) =>
    expect(createTree(engine, options)).rejects.toThrow(message),
  );

  test.for([
    [{}, /k must be an integer from 1 to 64/],
    [{ k: 65 }, /k must be/],
    [{ k: 16, maxQueries: 1e9 }, /maxQueries 1000000000 with k 16 needs a buffer/],
    [{ k: 16, queryStride: 2 }, /queryStride must be/],
    [{ k: 16, prefix: '1' }, /prefix must/],
  ])('createNearest refuses %o', ([options, message]) =>
    expect(usual.tree.createNearest(options)).rejects.toThrow(message),
  );

  test('record refuses before it adds a command', async () => {
    const { tree, nearest } = await searchOf(engine, { maxCount: 20, maxQueries: 10 });
    onTestFinished(tree.destroy);
    const points = upload(device, uniform(20));
    const untouched = new Proxy({}, { get: (_, name) => () => expect.fail(`${name} was called`) });
    const refuses = (pass, input, message) => expect(() => pass.record(untouched, input)).toThrow(message);
    refuses(nearest, {}, /call tree.record before/);
    refuses(tree, { points, count: 21 }, /above maxCount/);
    refuses(tree, { points, into: upload(device, 4) }, /into is too small/);
    refuses(tree, { points: upload(device, 60, COPY_DST) }, /lacks the usage flag STORAGE/);
    const into = device.createBuffer({ size: tree.byteLength, usage: STORAGE | COPY_SRC });
    refuses(tree, { points, into, count: { buffer: into, offset: 8 } }, /shares bytes 8 to 12 with count/);
    await submit(device, (commands) => tree.record(commands, { points, into }));
    refuses(nearest, {}, /the tree's count is 20, above maxQueries, 10/);
    refuses(nearest, { queries: points, excludeSelf: true }, /excludeSelf .* queries/);
    refuses(nearest, { queries: points, maxDistance: -1 }, /maxDistance must be/);
    refuses(nearest, { queries: points, indices: upload(device, 159) }, /indices buffer is too small/);
    refuses(nearest, { queries: points, indices: into }, /shares bytes .* with the tree/);
    refuses(nearest, { queries: points, k: 3 }, /no option 'k'/);
  });
});
