// An 'auto' engine on a host whose read-backs are slow, as Firefox's are.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { override } from '../../scripts/instrument.js';
import { createCurve, createEngine, sortSync } from '../../src/node.js';
import { assertSame } from '../support/expected.js';
import { gpuEngine } from '../support/gpu-engine.js';
import { randomPositions } from '../support/random.js';

const { device: real } = await gpuEngine();
const curve = createCurve({ dims: 3, bits: 10 });
const positions = randomPositions(Float32Array, 3 * 2 ** 17);
const expected = sortSync(curve, positions).order;

/** An engine whose clock moves only in read-backs, by `host.ms` each. They wait while `host.gate` does. */
async function engineOn(host, backend = 'auto') {
  let now = 0;
  host.submissions = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
  const createBuffer = (descriptor) => {
    const buffer = real.createBuffer(descriptor);
    const mapAsync = buffer.mapAsync.bind(buffer);
    const isTimer = descriptor.label.includes('read-back time');
    buffer.mapAsync = async (...range) => {
      host.timed = (host.timed ?? 0) + isTimer;
      if (isTimer) await host.gate;
      await mapAsync(...range);
      now += host.ms;
    };
    return buffer;
  };
  const submit = (commands) => {
    host.submissions++;
    real.queue.submit(commands);
  };
  const device = override(real, { createBuffer, queue: override(real.queue, { submit }) });
  const engine = await createEngine({ backend, device });
  onTestFinished(() => {
    engine.destroy();
    clock.mockRestore();
  });
  const usesGpu = async () => {
    const before = host.submissions;
    assertSame((await engine.sort(curve, positions)).order, expected);
    return host.submissions > before;
  };
  return { engine, usesGpu };
}

async function untilTimed(host, times) {
  while (!(host.timed >= times)) await sleep(5);
  await real.queue.onSubmittedWorkDone();
  await sleep(50);
}

test('quick read-backs leave a call on the GPU, and are timed once', async () => {
  const host = { ms: 1 };
  const { usesGpu } = await engineOn(host);
  await untilTimed(host, 1);
  expect([await usesGpu(), await usesGpu(), host.timed]).toEqual([true, true, 1]);
});

test('a first call does not wait for the timing, and the next one goes to the CPU', async () => {
  let open = () => {};
  const host = { ms: 100, gate: new Promise((resolve) => (open = resolve)) };
  const { engine, usesGpu } = await engineOn(host);
  expect(await usesGpu()).toBe(true);
  open();
  expect([await usesGpu(), await usesGpu(), engine.backend]).toEqual([false, false, 'gpu']);
});

test('an engine that was idle knows before its first call, and learns when a slow spell is over', async () => {
  const host = { ms: 100 };
  const { usesGpu } = await engineOn(host);
  await untilTimed(host, 3);
  host.ms = 1;
  await vi.waitFor(async () => expect(await usesGpu()).toBe(false));
  await vi.waitFor(async () => expect(await usesGpu()).toBe(true), 20_000);
});

test("backend 'gpu' times nothing, and keeps to the GPU", async () => {
  const host = { ms: 100 };
  const { usesGpu } = await engineOn(host, 'gpu');
  expect([await usesGpu(), await usesGpu(), host.timed]).toEqual([true, true, 0]);
});

test('tune overrides it', async () => {
  const host = { ms: 100 };
  const { engine, usesGpu } = await engineOn(host);
  await untilTimed(host, 3);
  host.gate = new Promise(() => {});
  expect(await usesGpu()).toBe(false);
  // From now on, work that the GPU takes part in is ten times as quick as other work.
  let [now, seen] = [0, 0];
  vi.mocked(performance.now).mockImplementation(() => {
    now += host.submissions > seen ? 10 : 100;
    seen = host.submissions;
    return now;
  });
  await engine.tune(curve);
  expect(await usesGpu()).toBe(true);
});
