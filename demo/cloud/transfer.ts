// A cloud's way to the GPU, and back only to be checked or saved.
import { idle, PIECE_BYTES, readBack } from '../common/gpu.js';
import { counted } from '../common/numbers.js';

export function maxPoints({ limits }: GPUDevice, dims: number): number {
  return Math.floor(Math.min(limits.maxBufferSize, limits.maxStorageBufferBindingSize) / (4 * dims));
}

/** `values` are `count` points, or a word for each. */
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

export async function readWords(device: GPUDevice, buffer: GPUBuffer, length: number): Promise<Uint32Array> {
  return new Uint32Array(await readBack(device, buffer, 4 * length));
}
