// A cloud's way through the GPU: up, sorted there, and back only to be checked or saved.
import type { Curve, Sorter } from 'hilbert-gpu';
import { idle, PIECE_BYTES, readBack, submit, timeStages } from '../common/gpu.js';
import { counted } from '../common/numbers.js';
import type { Gpu } from '../common/view.js';

export function maxPoints({ limits }: GPUDevice, dims: number): number {
  return Math.floor(Math.min(limits.maxBufferSize, limits.maxStorageBufferBindingSize) / (4 * dims));
}

/** `values` are `count` points, or an index for each. */
export async function upload(
  device: GPUDevice,
  values: Float32Array<ArrayBuffer> | Uint32Array<ArrayBuffer>,
  count: number,
): Promise<GPUBuffer> {
  const most = maxPoints(device, values.length / count);
  if (count > most)
    throw new Error(`This adapter holds at most ${counted(most, 'point')} in a buffer, not ${count}.`);
  device.pushErrorScope('out-of-memory');
  const buffer = device.createBuffer({
    size: values.byteLength,
    usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST,
  });
  if (await device.popErrorScope()) throw new Error(`The GPU has no memory for ${counted(count, 'point')}.`);
  for (let at = 0; at < values.length; at += PIECE_BYTES / 4) {
    device.queue.writeBuffer(buffer, 4 * at, values.subarray(at, at + PIECE_BYTES / 4));
    await idle(device);
  }
  return buffer;
}

/** Sorts, and gives the milliseconds. A first run pays for setting up, so it is not timed, and on software is kept short. */
export async function timeSort(
  { device, isSoftware }: Gpu,
  sorter: Sorter,
  points: GPUBuffer,
  count: number,
): Promise<number> {
  submit(device, (encoder) => sorter.record(encoder, { points, count: isSoftware ? 1 : count }));
  const [time] = await timeStages(device, (encoder, timestampWrites) =>
    sorter.record(encoder, { points, timestampWrites }),
  );
  return time;
}

export async function readOrder(device: GPUDevice, order: GPUBuffer, count: number): Promise<Uint32Array> {
  return new Uint32Array(await readBack(device, order, 4 * count));
}

export async function readKeys(
  device: GPUDevice,
  sorter: Sorter,
  count: number,
  curve: Curve,
): Promise<Uint32Array> {
  return new Uint32Array(await readBack(device, sorter.keys, 4 * count * curve.keyWords));
}
