// Calls of several chunks, and calls that are cut short: hosts differ in how they map buffers and report loss.
import { encodeSync } from '../../src/index.js';
import { assertSame } from '../support/expected.js';
import { randomCells } from '../support/random.js';
import { assert, equalCurve } from './check.js';

const curve = equalCurve(3, 10);
const COUNT = 1_500_001;

async function assertRejects(promise, text) {
  const message = await promise.then(() => 'no error', String);
  assert(message.includes(text), `got "${message}", expected "${text}"`);
}

export const callCases = [
  {
    name: 'a call of several chunks is right after one that met a bad point and one that was aborted',
    async run(engine) {
      const cells = randomCells(curve, COUNT);
      await assertRejects(engine.encode(curve, cells.with(3 * 400_000 + 2, 1024)), 'point 400000, axis 2');
      const controller = new AbortController();
      const onProgress = () => controller.abort(new Error('enough'));
      await assertRejects(engine.encode(curve, cells, { signal: controller.signal, onProgress }), 'enough');
      assertSame(await engine.encode(curve, cells), encodeSync(curve, cells));
    },
  },
  {
    name: 'destroy() in mid-call rejects the call, and leaves a borrowed device alive',
    async run(engine, createEngine) {
      const guest = await createEngine({ backend: 'gpu', device: engine.device });
      const pending = guest.encode(curve, new Uint32Array(3 * COUNT), { onProgress: () => guest.destroy() });
      await assertRejects(pending, 'the engine was destroyed');
      assertSame(await engine.encode(curve, Uint32Array.of(5, 10, 20)), [Number(curve.index([5, 10, 20]))]);
    },
  },
  {
    name: "when the device is lost in mid-call, 'auto' finishes on the CPU and 'gpu' rejects",
    async run(_, createEngine) {
      const owner = await createEngine({ backend: 'gpu' });
      const { device } = owner;
      const auto = await createEngine({ device });
      const cells = randomCells(curve, COUNT);
      const keys = await auto.encode(curve, cells, { onProgress: () => device.destroy() });
      assertSame(keys, encodeSync(curve, cells));
      // On a busy machine, a read-back may fail long before the host says why.
      assert(/device was lost|WebGPU failed/.test(auto.info.reason), `the reason is "${auto.info.reason}"`);
      await device.lost;
      await assertRejects(owner.encode(curve, cells), 'the GPU device was lost');
    },
  },
];
