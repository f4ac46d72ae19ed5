// A user's side of WebGPU, for any host.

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
