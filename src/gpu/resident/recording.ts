// What the encoder, decoder, sorter and gather share: their buffers' lifetime and each call's parameters.
import { show } from '../../base/checks.js';
import type { Allocate } from '../buffers.js';
import type { GpuContext } from '../context.js';
import { type Params, packParams, paramsBytes } from '../passes/params.js';
import type { Count } from './checks.js';
import type { Recorder } from './types.js';

/** `record` calls that may wait to be submitted before the first one's parameters are overwritten. */
export const PENDING_RECORDS = 1024;

export interface Recording {
  allocate: Allocate;
  /** All that `allocate` has made. */
  owned: readonly GPUBuffer[];
  /** Records the setting of `target`, a `Params` buffer, so that each call in a command encoder has its own. */
  setParams(encoder: GPUCommandEncoder, target: GPUBuffer, count: Count, rest?: Partial<Params>): void;
}

/** `build` makes the buffers and returns them with the `record` function. */
export async function createRecorder<Input, Buffers>(
  context: GpuContext,
  axes: number,
  build: (recording: Recording) => Buffers & Pick<Recorder<Input>, 'record'>,
): Promise<Buffers & Recorder<Input>> {
  const owned: GPUBuffer[] = [];
  const allocate: Allocate = (...request) => owned[owned.push(context.buffers.create(...request)) - 1];
  let isDestroyed = false;
  const destroy = (): void => {
    isDestroyed = true;
    context.buffers.destroy(owned);
  };

  // queue.writeBuffer lands before all commands that are not submitted yet. So each call writes a slot of
  // its own, and a copy among its commands brings that to where the shaders read.
  const slotBytes = paramsBytes(axes);
  const firstCalls = new WeakMap<GPUCommandEncoder, number>();
  let slots: GPUBuffer;
  let calls = 0;
  const setParams: Recording['setParams'] = (encoder, target, { capacity, source }, rest) => {
    const firstCall = firstCalls.get(encoder) ?? calls;
    if (calls - firstCall >= PENDING_RECORDS) {
      throw new RangeError(`at most ${PENDING_RECORDS} record calls may wait to be submitted`);
    }
    firstCalls.set(encoder, firstCall);
    const offset = (calls++ % PENDING_RECORDS) * slotBytes;
    context.device.queue.writeBuffer(slots, offset, packParams({ ...rest, count: capacity }));
    encoder.copyBufferToBuffer(slots, offset, target, 0, slotBytes);
    if (source) encoder.copyBufferToBuffer(source.buffer, source.offset, target, 0, 4);
  };

  try {
    const built = await context.checked(() => {
      slots = allocate('parameter slots', 'data', PENDING_RECORDS * slotBytes);
      return build({ allocate, owned, setParams });
    });
    const record: Recorder<Input>['record'] = (encoder, input) => {
      context.throwIfClosed();
      if (isDestroyed) throw new Error('record was called after destroy()');
      if (typeof encoder?.beginComputePass !== 'function') {
        throw new TypeError(`record takes a GPUCommandEncoder first, got ${show(encoder)}`);
      }
      built.record(encoder, input ?? ({} as Input));
    };
    return Object.freeze({ ...built, record, destroy, [DISPOSE]: destroy }) as Buffers & Recorder<Input>;
  } catch (error) {
    destroy();
    throw error;
  }
}

/** Where a host lacks `Symbol.dispose`, compilers lower `using` to this one. */
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? (Symbol.for('Symbol.dispose') as never);

/** Binds each buffer once, however many frames use it. */
export function perBuffer<T>(create: (buffer: GPUBuffer) => T): (buffer: GPUBuffer) => T {
  const made = new WeakMap<GPUBuffer, T>();
  return (buffer) => {
    if (!made.has(buffer)) made.set(buffer, create(buffer));
    return made.get(buffer) as T;
  };
}
