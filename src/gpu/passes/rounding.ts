// Keys from f32 positions are defined by rounding to nearest even, and WGSL promises no rounding mode.
import float from '../../../shaders/float.wgsl?raw';
import check from '../../../shaders/rounding/check.wgsl?raw';
import exact from '../../../shaders/rounding/exact.wgsl?raw';
import native from '../../../shaders/rounding/native.wgsl?raw';
import { withPrefix } from '../code/assemble.js';
import type { GpuContext } from '../context.js';
import { MAP_MODE_READ } from '../flags.js';
import { bind, computePass } from './dispatch.js';

const TRIALS = 1024;

const verdicts = new WeakMap<GpuContext, Promise<boolean>>();

async function tryRounding(context: GpuContext): Promise<boolean> {
  const { device, buffers } = context;
  const { pipeline } = await context.program('rounding check', () => ({
    code: float + native + withPrefix('exact_', exact) + check,
  }));
  const made: GPUBuffer[] = [];
  try {
    return await context.checked(async () => {
      made.push(buffers.create('agreements', 'data', 4), buffers.create('read-back', 'readback', 4));
      const [agreements, readback] = made;
      const encoder = device.createCommandEncoder({ label: 'hilbert-gpu' });
      computePass(encoder, (pass) => bind(device, pipeline, [agreements])(pass, TRIALS));
      encoder.copyBufferToBuffer(agreements, 0, readback, 0, 4);
      device.queue.submit([encoder.finish()]);
      await readback.mapAsync(MAP_MODE_READ);
      return new Uint32Array(readback.getMappedRange())[0] === TRIALS;
    });
  } finally {
    buffers.destroy(made);
  }
}

/** Whether the device's own f32 arithmetic gives the right keys. It is tried once for each engine. */
export function roundsToNearest(context: GpuContext): Promise<boolean> {
  const verdict = verdicts.get(context) ?? tryRounding(context);
  verdicts.set(context, verdict);
  verdict.catch(() => verdicts.delete(context));
  return verdict;
}
