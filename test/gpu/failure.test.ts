// Whenever a call is cut short, its promise settles, and it leaves no buffer behind.
import { describe, expect, test } from 'vitest';
import { PAGE_BYTES } from '../../src/gpu/resident/recording.js';
import { createCurve, createEngine, encodeSync, sortSync } from '../../src/node.js';
import { assertSame } from '../support/expected.js';
import { gpuEngine } from '../support/gpu-engine.js';
import { defaultDevice, SMALL_LIMITS, spiedEngine } from '../support/gpu-spy.js';
import { randomCells } from '../support/random.js';

const warm = await gpuEngine();
const { device } = warm;

// With no table kernel, an 'auto' engine takes the GPU for this many. They make five chunks, and two runs.
const curve = createCurve({ dims: 5, bits: 1 });
const cells = randomCells(curve, 16_400);
const keys = encodeSync(curve, cells);

const CALLS = {
  encode: [(engine, options) => engine.encode(curve, cells, options), keys],
  decode: [(engine, options) => engine.decode(curve, keys, options), cells],
  sort: [
    async (engine, options) => (await engine.sort(curve, cells, options)).order,
    sortSync(curve, cells).order,
  ],
};
// Dawn shares pipelines while one is in use, which spares each of the many engines below the compiling.
for (const [call] of Object.values(CALLS)) await call(warm);

// A pass keeps its parameters in one buffer of a fixed size.
const limits = { ...SMALL_LIMITS, maxBufferSize: PAGE_BYTES };
const open = (backend, real = device) => spiedEngine(real, { backend, limits });

/** Runs `act` at the device's `nth` call of `method`, counted from 1. */
function at(spy, method, nth, act) {
  spy.before = (name, args) => (name === method && spy.calls[name] === nth ? act(args) : undefined);
}

/** The first, a middle and the last use that `call` makes of each method. */
async function momentsOf(call, methods) {
  const { engine, spy } = await open('gpu');
  await call(engine);
  return methods.flatMap((method) => {
    const last = spy.calls[method];
    return [...new Set([1, Math.ceil(last / 2), last])].map((nth) => [method, nth]);
  });
}

const FAULTS = {
  createBuffer(spy, [descriptor]) {
    descriptor.usage = 0;
    spy.raise('out-of-memory', 'injected: no memory');
  },
  createShaderModule(_, [descriptor]) {
    descriptor.code += 'injected';
  },
  createBindGroup(_, [descriptor]) {
    descriptor.entries = [];
  },
  writeBuffer(_, args) {
    args[1] = 2 ** 30;
  },
  submit(spy) {
    spy.raise('internal', 'injected: the work was dropped');
    return 'drop';
  },
  mapAsync() {
    throw new Error('injected: no mapping');
  },
};

describe.each(Object.entries(CALLS))('%s', (_, [call, expected]) => {
  test("after any WebGPU error, a 'gpu' engine rejects and stays usable", async () => {
    for (const [method, nth] of await momentsOf(call, Object.keys(FAULTS))) {
      const { engine, spy } = await open('gpu');
      at(spy, method, nth, (args) => FAULTS[method](spy, args));
      await expect(call(engine), `${method} ${nth}`).rejects.toThrow('WebGPU failed');
      expect([spy.live.size, spy.scopes.length, engine.backend]).toEqual([0, 0, 'gpu']);
      if (nth === 1) assertSame(await call(engine), expected);
    }
  });

  test("after any WebGPU error, an 'auto' engine finishes on the CPU and says so", async () => {
    for (const [method, nth] of await momentsOf(call, Object.keys(FAULTS))) {
      const { engine, spy } = await open('auto');
      at(spy, method, nth, (args) => FAULTS[method](spy, args));
      const progress = [];
      assertSame(
        await call(engine, { onProgress: (done) => progress.push(done) }),
        expected,
        `${method} ${nth}`,
      );
      expect([spy.live.size, engine.backend, engine.device]).toEqual([0, 'cpu', undefined]);
      expect(engine.info).toEqual({
        description: 'CPU',
        reason: expect.stringContaining('WebGPU failed'),
        threads: 1,
      });
      expect(progress).toEqual([...new Set(progress)].sort((a, b) => a - b));
      expect(progress.at(-1)).toBe(keys.length);
    }
  });

  test('destroy() at any moment rejects every pending call, and frees every buffer', async () => {
    for (const [method, nth] of await momentsOf(call, [
      'createShaderModule',
      'createBuffer',
      'submit',
      'mapAsync',
    ])) {
      const { engine, spy } = await open('auto');
      at(spy, method, nth, () => queueMicrotask(() => engine.destroy()));
      const outcomes = await Promise.allSettled([call(engine), call(engine), call(engine)]);
      expect(outcomes.map(({ reason }) => reason?.message)).toEqual(
        new Array(3).fill('the engine was destroyed'),
      );
      expect(spy.live.size).toBe(0);
    }
  });

  test('an abort at any moment rejects that call alone, with its reason', async () => {
    for (const [method, nth] of await momentsOf(call, ['createShaderModule', 'submit'])) {
      const { engine, spy } = await open('auto');
      const [controller, reason] = [new AbortController(), new Error('enough')];
      at(spy, method, nth, () => queueMicrotask(() => controller.abort(reason)));
      const [aborted, next] = [call(engine, { signal: controller.signal }), call(engine)];
      await expect(aborted).rejects.toBe(reason);
      assertSame(await next, expected);
      expect(engine.backend).toBe('gpu');
    }
  });

  test('an abort, a throw or destroy() in onProgress ends the call, and frees its buffers', async () => {
    const stop = new Error('stop');
    const endings = [
      [(_, controller) => controller.abort(stop), 'stop'],
      [
        () => {
          throw stop;
        },
        'stop',
      ],
      [(engine) => engine.destroy(), 'the engine was destroyed'],
    ];
    for (const [end, message] of endings) {
      const { engine, spy } = await open('auto');
      const controller = new AbortController();
      const options = { signal: controller.signal, onProgress: () => end(engine, controller) };
      await expect(call(engine, options)).rejects.toThrow(message);
      expect([spy.live.size, engine.backend]).toEqual([0, 'gpu']);
    }
  });

  test.each(['gpu', 'auto'])(
    'a device lost in mid-call settles every call of a %s engine',
    async (backend) => {
      const doomed = await defaultDevice();
      const { engine, spy } = await open(backend, doomed);
      at(spy, 'submit', 5, () => queueMicrotask(() => doomed.destroy()));
      const outcomes = await Promise.allSettled([call(engine), call(engine)]);
      await doomed.lost;
      outcomes.push(...(await Promise.allSettled([call(engine)])));
      for (const { value, reason } of outcomes) {
        if (backend === 'auto') assertSame(value, expected);
        else expect(reason.message).toContain('the GPU device was lost');
      }
      expect(spy.live.size).toBe(0);
      if (backend === 'auto') expect(engine.info.reason).toContain('the GPU device was lost');
    },
  );
});

test("an 'auto' engine that runs out of memory frees its idle buffers too, and keeps a user's sorter", async () => {
  const { engine, spy } = await open('auto');
  const encoder = await engine.createEncoder(curve, { maxCount: 1 });
  const kept = spy.live.size;
  await engine.encode(curve, cells);
  expect(spy.live.size).toBeGreaterThan(kept);
  at(spy, 'createBuffer', spy.calls.createBuffer + 1, (args) => FAULTS.createBuffer(spy, args));
  await Promise.all([engine.sort(curve, cells), engine.sort(curve, cells)]);
  expect(engine.info.reason).toContain('no memory');
  expect(spy.live.size).toBe(kept);
  expect(spy.live).toContain(encoder.keys);
});

test('a sorter for which there is no memory is refused, and leaves no buffer', async () => {
  const { engine, spy } = await open('auto');
  at(spy, 'createBuffer', 6, (args) => FAULTS.createBuffer(spy, args));
  await expect(engine.createSorter(curve, { maxCount: 100 })).rejects.toThrow('no memory');
  expect([spy.live.size, engine.backend]).toEqual([0, 'gpu']);
});

test('destroy() rejects a sorter that is still being made, and a tuning', async () => {
  const { engine, spy } = await open('gpu');
  const pending = [engine.createSorter(curve, { maxCount: 100 }), engine.tune(curve)];
  engine.destroy();
  await Promise.all(pending.map((promise) => expect(promise).rejects.toThrow('the engine was destroyed')));
  expect(spy.live.size).toBe(0);
});

test('a device that is lost while idle, or before it is lent, is noticed', async () => {
  const doomed = await defaultDevice();
  const before = await createEngine({ device: doomed });
  doomed.destroy();
  await doomed.lost;
  const after = await createEngine({ device: doomed });
  for (const engine of [before, after]) {
    assertSame(await engine.encode(curve, cells), keys);
    expect(engine.info.reason).toContain('the GPU device was lost');
    await expect(engine.createSorter(curve, { maxCount: 1 })).rejects.toThrow('the GPU device was lost');
  }
});

test('input that is transferred away in mid-call fails that call, not the GPU', async () => {
  const { engine } = await open('auto');
  const moved = cells.slice();
  const pending = engine.encode(curve, moved);
  structuredClone(moved, { transfer: [moved.buffer] });
  await expect(pending).rejects.toThrow('detached');
  expect(engine.backend).toBe('gpu');
});

test('destroy() and an abort stop a call on the CPU', async () => {
  const many = new Uint32Array(5 * 2 ** 22);
  const engine = await createEngine({ backend: 'cpu' });
  const controller = new AbortController();
  const [aborted, destroyed] = [
    engine.sort(curve, many, { signal: controller.signal }),
    engine.encode(curve, many),
  ];
  controller.abort();
  await expect(aborted).rejects.toThrow('aborted');
  engine.destroy();
  await expect(destroyed).rejects.toThrow('the engine was destroyed');
});
