import { getEventListeners } from 'node:events';
import { describe, expect, test } from 'vitest';
import { kernelsOf } from '../../src/curve/kernels.js';
import { createCurve, createEngine, decodeSync, encodeSync, sortSync } from '../../src/node.js';
import { assertSame } from '../support/expected.js';
import { download, upload } from '../support/gpu-buffers.js';
import { driver, gpuEngine } from '../support/gpu-engine.js';
import { SMALL_LIMITS, spiedEngine } from '../support/gpu-spy.js';
import { columnsOf, strided } from '../support/layouts.js';
import { randomCells, randomPositions } from '../support/random.js';
import { assertSameSort } from '../support/sorted.js';

const engine = await gpuEngine();
const { device } = engine;
const curve = createCurve({ dims: 3, bits: 10 });

test('an engine describes its adapter', () => {
  expect(engine.backend).toBe('gpu');
  expect(engine.info.reason).toBeUndefined();
  if (driver)
    expect(engine.info.adapter).toMatchObject({ software: true, compatibility: driver === 'llvmpipe' });
});

test('createEngine refuses bad options', async () => {
  await expect(createEngine('gpu')).rejects.toThrow('createEngine takes options');
  await expect(createEngine({ backend: 'webgl' })).rejects.toThrow(
    "backend must be one of 'auto', 'gpu', 'cpu'",
  );
  await expect(createEngine({ device: {} })).rejects.toThrow('device must be a GPUDevice');
});

test('createEngine borrows a bare device, as it does { device }', async () => {
  const borrower = await createEngine(device);
  expect([borrower.backend, borrower.device === device]).toEqual(['gpu', true]);
  borrower.destroy();
  expect(await engine.encode(curve, Uint32Array.of(0, 0, 0))).toEqual(Uint32Array.of(0));
});

test("an 'auto' engine uses the device it is given, for calls that repay the transfer", async () => {
  const { engine: auto, spy } = await spiedEngine(device, { backend: 'auto' });
  expect([auto.backend, auto.info.description]).toEqual(['gpu', engine.info.description]);
  for (const [count, usesGpu] of [
    [100, false],
    [2 ** 20, true],
  ]) {
    const cells = randomCells(curve, count);
    assertSame(await auto.encode(curve, cells), encodeSync(curve, cells));
    expect('submit' in spy.calls).toBe(usesGpu);
  }
});

test("a 'gpu' engine runs even one point on the GPU, with the kernel that is asked for", async () => {
  const { engine: watched, spy } = await spiedEngine(device);
  const labels = [];
  spy.before = (name, [descriptor]) => name === 'createShaderModule' && labels.push(descriptor.label);
  for (const kernel of ['auto', 'loop', 'table'])
    await watched.encode(curve, Uint32Array.of(1, 2, 3), { kernel });
  expect(labels).toEqual([expect.stringContaining(' table '), expect.stringContaining(' loop ')]);
  expect(spy.calls.submit).toBe(3);
});

test('every layout gives the same keys over many chunks, with progress to the end', async () => {
  const { engine: small } = await spiedEngine(device, { limits: SMALL_LIMITS });
  const count = 23_457;
  for (const Type of [Float32Array, Float64Array]) {
    const positions = randomPositions(Type, 3 * count).fill(NaN, 50_000, 50_010);
    const keys = encodeSync(curve, positions, { invalid: 'last' });
    const layouts = [{}, { stride: 4, offset: 1 }, { stride: 32, offset: 7 }, { stride: 33 }];
    for (const [points, layout] of [
      [columnsOf(positions, 3)],
      ...layouts.map((layout) => [strided(positions, 3, layout), layout]),
    ]) {
      const progress = [];
      const onProgress = (...report) => progress.push(report);
      assertSame(await small.encode(curve, points, { ...layout, invalid: 'last', onProgress }), keys);
      expect(progress.length).toBeGreaterThan(4);
      expect(progress.at(-1)).toEqual([count, count]);
    }
    assertSame(await small.decode(curve, keys), decodeSync(curve, keys));
  }
});

test('concurrent calls each get their own result, in no more GPU memory than calls in turn', async () => {
  const jobs = Array.from({ length: 24 }, (_, i) => {
    const cells = randomCells(curve, i % 4 === 2 ? 500 : 12_000, i);
    const keys = encodeSync(curve, cells);
    return [
      async (engine) => assertSame(await engine.encode(curve, cells), keys),
      async (engine) => assertSame(await engine.decode(curve, keys), cells),
      async (engine) => assertSameSort(await engine.sort(curve, cells), sortSync(curve, cells)),
      (engine) => expect(engine.encode(curve, cells.with(3 * i, 1024))).rejects.toThrow(`point ${i}, axis 0`),
    ][i % 4];
  });
  const [inTurn, atOnce] = await Promise.all([1, 2].map(() => spiedEngine(device, { limits: SMALL_LIMITS })));
  for (const job of jobs) await job(inTurn.engine);
  await Promise.all(jobs.map((job) => job(atOnce.engine)));
  expect(atOnce.spy.peakBytes).toBeLessThanOrEqual(inTurn.spy.peakBytes);
});

test('many calls may share a signal without crowding it with listeners', async () => {
  const { signal } = new AbortController();
  const pending = Array.from({ length: 30 }, () => engine.encode(curve, Uint32Array.of(1, 2, 3), { signal }));
  // Node warns of more than ten.
  expect(getEventListeners(signal, 'abort')).toHaveLength(1);
  await Promise.all(pending);
  expect(getEventListeners(signal, 'abort')).toHaveLength(0);
});

test('a thousand calls over many curves leave buffers and pipelines flat', async () => {
  const { engine: watched, spy } = await spiedEngine(device);
  const curves = Array.from({ length: 70 }, (_, i) =>
    createCurve({ bits: [1 + (i % 10), 1 + Math.floor(i / 10), 1, 1, 1], variant: 'morton' }),
  );
  const peaks = [0, 0];
  for (let call = 0; call < 1000; call++) {
    const curve = curves[Math.floor((call * curves.length) / 1000)];
    const cells = randomCells(curve, 1 + ((call * 7919) % 5000), call);
    assertSame(await watched.encode(curve, cells), encodeSync(curve, cells));
    peaks[+(call >= 500)] = Math.max(peaks[+(call >= 500)], spy.liveBytes);
    expect(spy.live.size).toBeLessThanOrEqual(64);
  }
  expect(peaks[1]).toBeLessThan(1.25 * peaks[0]);
  expect(spy.calls.createComputePipelineAsync).toBe(curves.length);
  // The oldest pipeline has been let go.
  await watched.encode(curves[0], new Uint32Array(5));
  expect(spy.calls.createComputePipelineAsync).toBe(curves.length + 1);
});

test('a repeated call makes no new buffer or pipeline', async () => {
  const { engine: watched, spy } = await spiedEngine(device);
  const cells = randomCells(curve, 1000);
  await watched.sort(curve, cells);
  const { createBuffer, createShaderModule } = spy.calls;
  assertSameSort(await watched.sort(curve, cells), sortSync(curve, cells));
  expect(spy.calls).toMatchObject({ createBuffer, createShaderModule });
});

describe('a borrowed device', () => {
  const cells = randomCells(curve, 20_000);

  test('outlives the engine, which frees all that it made', async () => {
    const { engine: guest, spy } = await spiedEngine(device);
    await guest.encode(curve, cells);
    await guest.createSorter(curve, { maxCount: 10 });
    guest[Symbol.dispose]();
    guest.destroy();
    expect(spy.live.size).toBe(0);
    await expect(guest.encode(curve, cells)).rejects.toThrow('the engine was destroyed');
    assertSame(await download(device, upload(device, cells)), cells);
  });

  test("keeps its owner's errors and the engine's apart", async () => {
    const { engine: guest, spy } = await spiedEngine(device, { limits: SMALL_LIMITS });
    const ownErrors = [];
    const onProgress = () => {
      expect(spy.scopes).toEqual([]);
      device.pushErrorScope('validation');
      device.createBuffer({ size: 4, usage: 0 });
      ownErrors.push(device.popErrorScope());
    };
    device.pushErrorScope('validation');
    const pending = guest.encode(curve, cells, { onProgress });
    expect(spy.scopes).toEqual([]);
    assertSame(await pending, encodeSync(curve, cells));
    expect(await Promise.all(ownErrors)).not.toContain(null);
    spy.before = (name, [descriptor]) => name === 'createBindGroup' && descriptor.entries.pop();
    await expect(guest.encode(curve, cells)).rejects.toThrow('WebGPU failed');
    expect(await device.popErrorScope()).toBeNull();
  });
});

test('an engine destroys a device of its own', async () => {
  const owner = await createEngine({ backend: 'gpu' });
  const { lost } = owner.device;
  owner.destroy();
  expect((await lost).reason).toBe('destroyed');
});

describe('tune', () => {
  const limits = { maxStorageBufferBindingSize: 2 ** 18 };

  test("measures kernels and crossovers, which 'auto' then follows", async () => {
    const { engine: auto, spy } = await spiedEngine(device, { backend: 'auto', limits });
    const flat = createCurve({ dims: 2, bits: 8 });
    const { kernels, crossover } = await auto.tune(flat);
    for (const direction of ['encode', 'decode'])
      expect(kernelsOf(flat, direction)).toContain(kernels[direction]);
    for (const work of ['encode', 'decode', 'sort']) expect(crossover[work]).toBeGreaterThan(0);

    const labels = [];
    spy.before = (name, [descriptor]) => name === 'createBindGroup' && labels.push(descriptor.label);
    const cells = randomCells(flat, 2 ** 19);
    assertSame(await auto.encode(flat, cells), encodeSync(flat, cells));
    expect(labels.length > 0).toBe(2 ** 19 >= crossover.encode);
    const encoder = await auto.createEncoder(flat, { maxCount: 1, format: 'u32' });
    encoder.record(device.createCommandEncoder(), { points: upload(device, 2) });
    expect(labels.at(-1)).toContain(` ${kernels.encode} `);
  });

  test('can be aborted, checks its options, and on the CPU never favours the GPU', async () => {
    const { engine: watched, spy } = await spiedEngine(device, { limits });
    const controller = new AbortController();
    spy.before = (name) => name === 'submit' && queueMicrotask(() => controller.abort());
    await expect(watched.tune(curve, { signal: controller.signal })).rejects.toThrow('aborted');
    expect(spy.live.size).toBe(0);

    const cpu = await createEngine({ backend: 'cpu' });
    expect((await cpu.tune(curve)).crossover).toEqual({ encode: Infinity, decode: Infinity, sort: Infinity });
    await expect(cpu.tune(curve, null)).rejects.toThrow('options must be an object');
    await expect(cpu.tune(curve, { signal: controller })).rejects.toThrow('signal must be an AbortSignal');
  });
});
