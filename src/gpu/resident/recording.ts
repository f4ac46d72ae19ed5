// What the encoder, decoder, sorter and gather share: their buffers' lifetime and each call's parameters.
import { show } from '../../base/checks.js';
import type { Allocate } from '../buffers.js';
import type { GpuContext } from '../context.js';
import { type Params, packParams } from '../passes/params.js';
import { type Checked, type Count, checkBuffers, checkTimestampWrites, type RecordBuffer } from './checks.js';
import type { Recorder, RecordOptions } from './types.js';

/** Parameters are kept in pages of this size, each for thousands of calls. */
export const PAGE_BYTES = 2 ** 18;

export interface Recording {
  allocate: Allocate;
  /** Checks a call's count and buffers. */
  check(count: RecordOptions['count'], maxCount: number, buffers: RecordBuffer[]): Checked;
  /** Records the writing of `words` to the start of `target`, so that each call's commands have their own. */
  setWords(encoder: GPUCommandEncoder, target: GPUBuffer, words: Uint32Array<ArrayBuffer>): void;
  /** The same for a `Params` buffer. */
  setParams(encoder: GPUCommandEncoder, target: GPUBuffer, count: Count, rest?: Partial<Params>): void;
}

/** `build` makes the buffers and returns them with the `record` function. */
export async function createRecorder<Input, Buffers>(
  context: GpuContext,
  build: (recording: Recording) => Buffers & Pick<Recorder<Input>, 'record'>,
): Promise<Buffers & Recorder<Input>> {
  const owned: GPUBuffer[] = [];
  const allocate: Allocate = (...request) => owned[owned.push(context.buffers.create(...request)) - 1];
  let isDestroyed = false;
  const destroy = (): void => {
    isDestroyed = true;
    context.buffers.destroy(owned);
  };

  // queue.writeBuffer lands before all commands that are not submitted yet, and nothing tells when, or whether,
  // a caller submits. So a call's words go to a slot that is never written again, and a copy among its commands
  // brings them to where the shaders read. A full page lives for as long as any commands refer to it.
  let page: GPUBuffer;
  let used = 0;
  const lastSlots = new Map<GPUBuffer, { words: Uint32Array; offset: number }>();
  const setWords: Recording['setWords'] = (encoder, target, words) => {
    let slot = lastSlots.get(target);
    if (slot?.words.length !== words.length || slot.words.some((word, i) => word !== words[i])) {
      if (used + words.byteLength > PAGE_BYTES) {
        owned.splice(owned.indexOf(page), 1);
        context.buffers.retire(page, owned);
        page = allocate('parameter slots', 'data', PAGE_BYTES);
        used = 0;
        lastSlots.clear();
      }
      slot = { words: words.slice(), offset: used };
      lastSlots.set(target, slot);
      context.device.queue.writeBuffer(page, used, words);
      used += words.byteLength;
    }
    encoder.copyBufferToBuffer(page, slot.offset, target, 0, words.byteLength);
  };
  const setParams: Recording['setParams'] = (encoder, target, { capacity, source }, rest) => {
    setWords(encoder, target, packParams({ ...rest, count: capacity }));
    if (source) encoder.copyBufferToBuffer(source.buffer, source.offset, target, 0, 4);
  };
  const alignment = context.device.limits.minStorageBufferOffsetAlignment;
  const check: Recording['check'] = (...call) => checkBuffers(alignment, owned, ...call);

  try {
    const built = await context.checked(() => {
      page = allocate('parameter slots', 'data', PAGE_BYTES);
      return build({ allocate, check, setWords, setParams });
    });
    const record: Recorder<Input>['record'] = (encoder, input) => {
      context.throwIfClosed();
      if (isDestroyed) throw new Error('record was called after destroy()');
      if (typeof encoder?.beginComputePass !== 'function') {
        throw new TypeError(`record takes a GPUCommandEncoder first, got ${show(encoder)}`);
      }
      checkTimestampWrites((input as RecordOptions | undefined)?.timestampWrites);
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
