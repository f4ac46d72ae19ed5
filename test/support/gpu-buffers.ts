// A user's side of WebGPU, for any host.
import { assertSame } from './expected.js';
import { randomWords } from './random.js';

export const STORAGE = 0x80;
export const COPY_SRC = 0x4;
export const COPY_DST = 0x8;
const MAP_READ = 0x1;

/** A buffer of exactly the array's size, or of that many zero words. */
export function upload(device, data, usage = STORAGE | COPY_SRC | COPY_DST) {
  const array = typeof data === 'number' ? new Uint32Array(data) : data;
  const buffer = device.createBuffer({ size: array.byteLength, usage });
  device.queue.writeBuffer(buffer, 0, array);
  return buffer;
}

/** Submits what `record` records, and rejects on a validation error. */
export async function submit(device, record) {
  device.pushErrorScope('validation');
  let scope: Promise<GPUError | null>;
  try {
    const encoder = device.createCommandEncoder();
    record(encoder);
    device.queue.submit([encoder.finish()]);
  } finally {
    scope = device.popErrorScope();
  }
  const error = await scope;
  if (error) throw new Error(error.message);
}

export async function download(device, buffer, length = buffer.size / 4, ArrayType = Uint32Array) {
  const readback = device.createBuffer({ size: 4 * length, usage: MAP_READ | COPY_DST });
  await submit(device, (encoder) => encoder.copyBufferToBuffer(buffer, 0, readback, 0, 4 * length));
  await readback.mapAsync(MAP_READ);
  const array = new ArrayType(readback.getMappedRange().slice(0));
  readback.destroy();
  return array;
}

/** One buffer of noise with the arrays in it. `check` compares all of it, so it sees a stray write too. */
export function arena(device, ...arrays) {
  const starts = [64];
  for (const { length } of arrays) starts.push(starts.at(-1) + 64 * Math.ceil((length + 8) / 64));
  const words = Uint32Array.from({ length: starts.at(-1) }, randomWords(5));
  for (const [i, array] of arrays.entries()) words.set(new Uint32Array(array.slice().buffer), starts[i]);
  const buffer = upload(device, words);
  return {
    ranges: arrays.map(({ byteLength }, i) => ({ buffer, offset: 4 * starts[i], size: byteLength })),
    async check(expected, what) {
      for (const [i, array] of Object.entries(expected)) words.set(array, starts[i]);
      assertSame(await download(device, buffer), words, what);
    },
  };
}

/** Runs a shader with workgroups of 64, and `buffers[n]` at binding n. */
export function runShader(device, code, buffers, threads) {
  return submit(device, (encoder) => {
    const module = device.createShaderModule({ code });
    const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module } });
    const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(Math.ceil(threads / 64));
    pass.end();
  });
}
