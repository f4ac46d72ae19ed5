import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { afterAll, afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { openEngine } from '../../src/engine/open.js';
import { nodeThreads } from '../../src/node/threads.js';
import { createCurve, createEngine, decodeSync, encodeSync, sortSync } from '../../src/node.js';
import { copyArray } from '../../src/threads/memory.js';
import { columnsOf, strided } from '../support/layouts.js';
import { randomCells, randomPositions } from '../support/random.js';
import { watchWorkers } from '../support/workers.js';

/** Enough for several pieces, and no multiple of one. */
const COUNT = 720_001;
const XYZ = createCurve({ dims: 3, bits: 21 });
const positions = randomPositions(Float32Array, 3 * COUNT);

const bytesOf = (words) => Buffer.from(words.buffer, words.byteOffset, words.byteLength);
const expectSame = (actual, expected) => expect(bytesOf(actual).equals(bytesOf(expected))).toBe(true);

const engine = await createEngine({ backend: 'cpu', threads: 3 });
const work = watchWorkers();
const { posts } = work;
// Workers that still load leave all blocks to the calling thread.
await engine.encode(XYZ, positions);

afterAll(() => engine.destroy());
beforeEach(() => work.clear());
afterEach(() => void vi.unstubAllGlobals());

describe('the option', () => {
  test('is 1 by default, which starts no worker', async () => {
    const single = await createEngine({ backend: 'cpu' });
    expect(single.info).toMatchObject({ description: 'CPU', threads: 1 });
    await single.sort(XYZ, positions);
    expect(posts).not.toHaveBeenCalled();
  });

  test("'auto' is a thread a core, and info says how many", async () => {
    const all = await createEngine({ backend: 'cpu', threads: 'auto' });
    expect(all.info.threads).toBe(availableParallelism());
    expect(engine.info).toMatchObject({ description: 'CPU (3 threads)', threads: 3 });
  });

  test.each([0, -1, 1.5, NaN, 1025, '2', 'all', true, null])('refuses %s', (threads) =>
    expect(createEngine({ threads })).rejects.toThrow(/^threads, if not 'auto', must be an integer from 1/),
  );

  test.each([7, '', {}])('refuses %s as workerUrl', (workerUrl) =>
    expect(createEngine({ workerUrl })).rejects.toThrow(/^workerUrl must be a URL or a path/),
  );

  test('needs workers, unless it is auto', async () => {
    const web = await import('../../src/index.js');
    await expect(web.createEngine({ threads: 2 })).rejects.toThrow('there are no workers here');
    expect((await web.createEngine({ threads: 'auto' })).info.threads).toBe(1);
  });

  test('leaves a small call to the calling thread', async () => {
    await engine.sort(XYZ, positions.subarray(0, 30_000));
    expect(posts).not.toHaveBeenCalled();
  });
});

describe.each([
  ['on shared memory', true],
  ['by copy', false],
])('the results are those of one thread, %s', (_, isShared) => {
  beforeEach(() => void vi.stubGlobal('crossOriginIsolated', isShared));

  const cells = randomCells(createCurve({ dims: 3, bits: 8 }), COUNT);
  const [xs, ys, zs] = columnsOf(positions, 3).columns;
  const onShared = new Float32Array(new SharedArrayBuffer(positions.byteLength + 8), 8);
  onShared.set(positions);
  const layout = { stride: 7, offset: 9 };
  const clustered = positions.map((value, i) => (i % 30 < 27 ? value * 1e-4 : value));

  test.each([
    ['Float32 positions', XYZ, positions, {}],
    ['given bounds', XYZ, positions, { bounds: { min: [0, 0, 0], max: [0.5, 1, 2] }, fit: 'stretch' }],
    ['a stride and an offset', XYZ, strided(positions, 3, layout), layout],
    ['columns of several types', XYZ, { columns: [xs, Float64Array.from(ys), zs] }, {}],
    ['a SharedArrayBuffer', createCurve({ bits: [12, 9, 3] }), onShared, {}],
    ['a dense cluster', XYZ, clustered, {}],
    [
      'whole pieces of NaN',
      XYZ,
      positions.map((value, i) => (i < 6e5 ? NaN : value + 1)),
      { invalid: 'last' },
    ],
    ['cells in a Buffer', createCurve({ dims: 3, bits: 8, variant: 'skilling' }), Buffer.from(cells), {}],
    ['cells that use few of the bits', XYZ, cells, {}],
    ['wide keys', createCurve({ dims: 12, bits: 20 }), positions.subarray(0, 12 * 150_000), {}],
    ['a few distinct keys', createCurve({ dims: 3, bits: 1 }), randomPositions(Float32Array, 3.9e6), {}],
    ['one key', XYZ, new Float32Array(3 * COUNT), {}],
  ])('on %s', async (_, curve, points, options) => {
    expectSame(await engine.encode(curve, points, options), encodeSync(curve, points, options));
    const [sorted, expected] = [await engine.sort(curve, points, options), sortSync(curve, points, options)];
    expectSame(sorted.order, expected.order);
    expectSame(sorted.keys, expected.keys);
    expect(sorted.order.buffer).toBeInstanceOf(ArrayBuffer);
    expect(work.blocks()).toBeGreaterThan(0);
  });

  test('from keys', async () => {
    const keys = encodeSync(XYZ, positions);
    const codes = encodeSync(createCurve({ dims: 3, bits: 21, variant: 'morton' }), positions);
    expectSame(await engine.decode(XYZ, keys), decodeSync(XYZ, keys));
    expectSame(await engine.hilbertToMorton(XYZ, keys), codes);
    expectSame(await engine.mortonToHilbert(XYZ, codes), keys);
    expect(work.blocks('copied map')).toBeGreaterThan(0);
  });

  test("in the caller's arrays", async () => {
    const whole = new Uint32Array(3 * COUNT + 2).fill(7);
    const out = { order: whole.subarray(1, 1 + COUNT), keys: whole.subarray(1 + COUNT, -1) };
    const [sorted, expected] = [await engine.sort(XYZ, positions, { out }), sortSync(XYZ, positions)];
    expect([sorted.order === out.order, sorted.keys === out.keys]).toEqual([true, true]);
    expectSame(whole, Uint32Array.from([7, ...expected.order, ...expected.keys, 7]));
    expect(work.blocks()).toBeGreaterThan(0);
    expect((await engine.encode(XYZ, positions, { out: out.keys })) === out.keys).toBe(true);
    expectSame(out.keys, encodeSync(XYZ, positions));
  });

  test('with workers in each stage of a sort', async () => {
    const tasks = isShared ? ['bounds', 'map', 'count', 'scatter', 'parts'] : ['copied map', 'copied parts'];
    await work.until(tasks, () => engine.sort(XYZ, positions));
    expect(work.tasks()).toEqual(tasks.toSorted());
  });

  test('for calls that run at once, beside sorts on the calling thread', async () => {
    const inputs = [positions, clustered, positions.toReversed()];
    const onProgress = () => sortSync(XYZ, positions.subarray(0, 120_000));
    const all = await Promise.all(inputs.map((points) => engine.sort(XYZ, points, { onProgress })));
    for (const [i, points] of inputs.entries()) expectSame(all[i].order, sortSync(XYZ, points).order);
  });

  test('with invalid points last', async () => {
    const points = positions.map((value, i) => (i % 1009 === 5 ? NaN : value));
    const options = { invalid: 'last' };
    expectSame(await engine.encode(XYZ, points, options), encodeSync(XYZ, points, options));
    expectSame((await engine.sort(XYZ, points, options)).order, sortSync(XYZ, points, options).order);
  });

  test.each([3, 70_001, COUNT - 1])(
    'with the error for the first invalid point or key, at %i',
    async (first) => {
      const isBad = (index) => index >= first && (index - first) % 1000 === 0;
      const points = positions.map((value, i) => (i % 3 === 1 && isBad((i - 1) / 3) ? NaN : value));
      const message = new RegExp(`^point ${first}, axis 1: got NaN`);
      await expect(engine.encode(XYZ, points)).rejects.toThrow(message);
      await expect(engine.sort(XYZ, points)).rejects.toThrow(message);
      const keys = new Uint32Array(2 * COUNT).map((_, i) => (isBad(i >> 1) ? -1 : 0));
      await expect(engine.decode(XYZ, keys)).rejects.toThrow(new RegExp(`^key ${first}: `));
    },
  );
});

test.each([['setImmediate'], ['setImmediate', 'MessageChannel']])(
  'a call gives way on a host with no %s %s',
  async (...names) => {
    for (const name of names) vi.stubGlobal(name, undefined);
    expectSame((await engine.sort(XYZ, positions)).order, sortSync(XYZ, positions).order);
  },
);

describe('memory', () => {
  const onShared = (Type, length) => new Type(new SharedArrayBuffer(length * Type.BYTES_PER_ELEMENT));
  const lastArgs = (task) => posts.mock.calls.findLast(([message]) => message.task === task)[0].args;

  test("that is the caller's and shared is not copied", async () => {
    const points = onShared(Float32Array, positions.length);
    points.set(positions);
    const out = { keys: onShared(Uint32Array, 2 * COUNT), order: onShared(Uint32Array, COUNT) };
    await engine.sort(XYZ, points, { out });
    expectSame(out.order, sortSync(XYZ, positions).order);
    expect(lastArgs('map').job.view.arrays[0].buffer === points.buffer).toBe(true);
    expect(lastArgs('parts').records.order === out.order).toBe(true);
  });

  test('for scratch is used again', async () => {
    await engine.sort(XYZ, positions);
    const made = vi.fn();
    vi.stubGlobal(
      'SharedArrayBuffer',
      new Proxy(SharedArrayBuffer, {
        construct: (Type, [bytes]) => made(bytes) ?? new Type(bytes),
      }),
    );
    await engine.sort(XYZ, positions);
    expect(Math.max(...made.mock.calls.flat())).toBe(4);
  });

  test('that cannot be had leaves the result right', async () => {
    const own = await createEngine({ backend: 'cpu', threads: 2 });
    vi.stubGlobal(
      'SharedArrayBuffer',
      new Proxy(SharedArrayBuffer, {
        construct: (Type, [bytes]) => new Type(bytes > 2 ** 22 ? -1 : bytes),
      }),
    );
    expectSame((await own.sort(XYZ, positions)).order, sortSync(XYZ, positions).order);
    own.destroy();
  });

  test('is copied rightly at any alignment', () => {
    const place = fc.record({ isShared: fc.boolean(), at: fc.nat(9) });
    const property = fc.property(place, place, fc.nat(40_000), (from, to, length) => {
      const [source, target] = [from, to].map(({ isShared }) =>
        isShared ? onShared(Uint8Array, length + 10) : new Uint8Array(length + 10),
      );
      source.set(bytesOf(positions).subarray(0, source.length));
      const expected = target.slice();
      expected.set(source.subarray(from.at, from.at + length), to.at);
      copyArray(target, source.subarray(from.at, from.at + length), to.at);
      expectSame(target, expected);
    });
    fc.assert(property);
  });
});

describe('a worker that cannot start', () => {
  const folder = mkdtempSync(join(tmpdir(), 'hilbert-gpu-'));
  const stale = join(folder, 'stale.js');
  writeFileSync(stale, "parentPort.postMessage({ version: '0.0.1' });");
  afterAll(() => rmSync(folder, { recursive: true }));

  describe.each([
    ['is missing', join(folder, 'missing.js'), /Cannot find module .*missing/],
    ['is of another version', pathToFileURL(stale), `its file is not that of version ${manifest.version}.`],
  ])('since its file %s', (_, workerUrl, cause) => {
    test('rejects a call on a number of threads', async () => {
      const own = await createEngine({ backend: 'cpu', threads: 2, workerUrl });
      await expect(own.sort(XYZ, positions)).rejects.toThrow(cause);
    });

    test("is one warning with 'auto'", async () => {
      const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
      onTestFinished(() => warn.mockRestore());
      const own = await openEngine(
        undefined,
        { ...nodeThreads, cores: () => 3 },
        { backend: 'cpu', threads: 'auto', workerUrl },
      );
      for (let i = 0; i < 2; i++) {
        expectSame((await own.sort(XYZ, positions)).order, sortSync(XYZ, positions).order);
        expect(own.info).toMatchObject({ description: 'CPU', threads: 1 });
      }
      expect(warn.mock.calls).toEqual([[expect.stringContaining('workerUrl')]]);
      expect(warn.mock.calls[0][0]).toMatch(cause);
    });
  });

  test("since the host refuses at once is no error with 'auto'", async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const start = () => {
      throw new Error('it is of another origin');
    };
    const own = await openEngine(undefined, { cores: () => 4, start }, { backend: 'cpu', threads: 'auto' });
    expectSame((await own.sort(XYZ, positions)).order, sortSync(XYZ, positions).order);
    expect([own.info.threads, warn.mock.calls.length]).toEqual([1, 1]);
  });
});

test('an engine that is collected without destroy ends its workers', async () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  await (async () =>
    void (await (await createEngine({ backend: 'cpu', threads: 2 })).sort(XYZ, positions)))();
  const [worker] = posts.mock.contexts;
  expect(worker.threadId).toBeGreaterThan(0);
  await vi.waitFor(() => {
    collect();
    expect(worker.threadId).toBe(-1);
  }, 10_000);
});

describe.each(['encode', 'sort'])('%s', (method) => {
  const keysOf = (result) => (method === 'sort' ? result.keys : result);
  const expected = keysOf({ encode: encodeSync, sort: sortSync }[method](XYZ, positions));
  const expectUsable = async () => expectSame(keysOf(await engine[method](XYZ, positions)), expected);

  test('reports progress that rises to the count', async () => {
    const seen = [];
    await engine[method](XYZ, positions, { onProgress: (done, total) => seen.push(done / total) });
    expect(seen.length).toBeGreaterThan(4);
    expect(seen).toEqual([...new Set(seen)].sort((a, b) => a - b));
    expect(seen.at(-1)).toBe(1);
  });

  test.each([0, 0.6])('ends on an abort past %s of the work, and reports no more', async (share) => {
    const controller = new AbortController();
    let late = 0;
    const onProgress = (done, total) => {
      if (controller.signal.aborted) late++;
      if (done > share * total) controller.abort(new Error('enough'));
    };
    const { signal } = controller;
    await expect(engine[method](XYZ, positions, { signal, onProgress })).rejects.toThrow('enough');
    await expectUsable();
    expect(late).toBe(0);
  });

  test('ends when onProgress throws', async () => {
    const onProgress = vi.fn(() => {
      throw new Error('from the callback');
    });
    await expect(engine[method](XYZ, positions, { onProgress })).rejects.toThrow('from the callback');
    expect(onProgress).toHaveBeenCalledTimes(1);
    await expectUsable();
  });

  test('is rejected when a worker dies, and the next call has a new one', async () => {
    const own = await createEngine({ backend: 'cpu', threads: 2 });
    await own.sort(XYZ, positions);
    const [worker] = posts.mock.contexts;
    // It never gets the block that it is sent, as if it had died over it.
    vi.stubGlobal('crossOriginIsolated', false);
    posts.mockImplementationOnce(() => void worker.terminate());
    await expect(own[method](XYZ, positions)).rejects.toThrow(/^a worker thread failed: it exited/);
    vi.unstubAllGlobals();
    expectSame((await own.sort(XYZ, positions)).keys, sortSync(XYZ, positions).keys);
    expect(new Set(posts.mock.contexts).size).toBe(2);
    own.destroy();
  });

  test('is rejected by destroy, which ends the workers', async () => {
    const own = await createEngine({ backend: 'cpu', threads: 2 });
    await own.sort(XYZ, positions);
    const call = own[method](XYZ, positions, { onProgress: () => own.destroy() });
    await expect(call).rejects.toThrow('the engine was destroyed');
    await expect(own[method](XYZ, positions)).rejects.toThrow('the engine was destroyed');
    const workers = [...new Set(posts.mock.contexts)];
    await vi.waitFor(() => expect(workers.map(({ threadId }) => threadId)).toEqual([-1]), 10_000);
  });
});
