// One batch call on the GPU: its turn, its buffers, and its chunks.
import { type Allocate, bindingLimit } from '../buffers.js';
import type { GpuContext } from '../context.js';
import { MAP_MODE_READ } from '../flags.js';

/** Large enough to hide a round trip, and small enough that upload, dispatch and read-back overlap. */
const CHUNK_BYTES = 4 * 2 ** 20;
/** Chunks in flight. */
const LANES = 3;
/** Records whose words make a whole step of a binding's offset. */
export const CHUNK_STEP = 64;

export interface GpuCall {
  context: GpuContext;
  signal?: AbortSignal;
  allocate: Allocate;
}

const lastTurns = new WeakMap<GpuContext, Promise<unknown>>();

/** Calls take turns, so that GPU memory does not grow with the number of callers. */
export async function takeTurn<T>(
  context: GpuContext,
  signal: AbortSignal | undefined,
  work: (call: GpuCall) => Promise<T>,
): Promise<T> {
  const before = lastTurns.get(context) ?? Promise.resolve();
  let endTurn = (): void => {};
  const turn = new Promise<void>((resolve) => {
    endTurn = resolve;
  });
  lastTurns.set(
    context,
    before.then(() => turn),
  );
  const taken: GPUBuffer[] = [];
  const allocate: Allocate = (...request) => taken[taken.push(context.buffers.take(...request)) - 1];
  try {
    await context.wait(before, signal);
    const result = await work({ context, signal, allocate });
    context.buffers.giveBack(taken);
    return result;
  } catch (error) {
    // They may be invalid, or still waiting to be mapped.
    context.buffers.destroy(taken);
    throw error;
  } finally {
    endTurn();
  }
}

/** The most records of `words` words that fit in `bytes` and in one binding, in whole steps. */
export function recordsWithin(device: GPUDevice, words: number, bytes: number = CHUNK_BYTES): number {
  // Less one step, which leaves room for the faults behind a chunk's output.
  const steps = Math.floor(Math.min(bytes, bindingLimit(device) - 256) / (4 * words * CHUNK_STEP));
  return Math.max(1, steps) * CHUNK_STEP;
}

export interface Chunks {
  total: number;
  size: number;
  /** The bytes that a chunk of this many records reads back. */
  readBytes(count: number): number;
  /** Work on the host before a chunk is recorded. It may throw, for bad input. */
  prepare?(start: number, count: number): void;
  /** Uploads and records a chunk, ending with copies to `readback`. The last chunk in its `lane` is done. */
  record(encoder: GPUCommandEncoder, start: number, count: number, readback: GPUBuffer, lane: number): void;
  /** Takes a chunk's result. Chunks arrive in order. */
  receive(words: Uint32Array, start: number, count: number): void;
}

/** Runs the chunks so that the host fills one and empties another while the GPU works on a third. */
export async function streamChunks({ context, signal, allocate }: GpuCall, chunks: Chunks): Promise<void> {
  const { device } = context;
  const { total, size } = chunks;
  const readbacks: GPUBuffer[] = [];
  const inFlight: Promise<unknown>[] = [];
  const countAt = (chunk: number): number => Math.min(size, total - chunk * size);
  const chunkCount = Math.ceil(total / size);

  for (let received = 0, sent = 0; received < chunkCount; received++) {
    for (; sent < Math.min(received + LANES, chunkCount); sent++) {
      const lane = sent % LANES;
      const [start, count] = [sent * size, countAt(sent)];
      chunks.prepare?.(start, count);
      inFlight[lane] = context.checked(() => {
        readbacks[lane] ??= allocate('read-back', 'readback', chunks.readBytes(Math.min(size, total)));
        const encoder = device.createCommandEncoder({ label: 'hilbert-gpu' });
        chunks.record(encoder, start, count, readbacks[lane], lane);
        device.queue.submit([encoder.finish()]);
        return readbacks[lane].mapAsync(MAP_MODE_READ, 0, chunks.readBytes(count));
      }, signal);
      // If an earlier chunk fails, this one is never awaited.
      inFlight[lane].catch(() => {});
    }
    const lane = received % LANES;
    await inFlight[lane];
    context.throwIfClosed();
    signal?.throwIfAborted();
    const count = countAt(received);
    let mapped: ArrayBuffer;
    try {
      mapped = readbacks[lane].getMappedRange(0, chunks.readBytes(count));
    } catch (error) {
      // The device has gone since the buffer was mapped.
      return context.wait(Promise.reject(error), signal);
    }
    chunks.receive(new Uint32Array(mapped), received * size, count);
    // `receive` may have run a caller's code, and some hosts throw here once the buffer or the device has gone.
    await context.wait((async () => readbacks[lane].unmap())(), signal);
  }
}
