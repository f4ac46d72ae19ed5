export type GpuStage = (encoder: GPUCommandEncoder, timestampWrites?: GPUComputePassTimestampWrites) => void;

/** The most to copy to or from the GPU at once, so that the page does not stall. */
export const PIECE_BYTES = 2 ** 22;

export function submit(device: GPUDevice, ...stages: GpuStage[]): void {
  const encoder = device.createCommandEncoder();
  for (const stage of stages) stage(encoder);
  device.queue.submit([encoder.finish()]);
}

/** Settles when the queue is empty. A lost device is reported elsewhere. */
export const idle = (device: GPUDevice): Promise<void> => device.queue.onSubmittedWorkDone().catch(() => {});

export function bindBuffers(
  device: GPUDevice,
  pipeline: GPUPipelineBase,
  buffers: GPUBuffer[],
): GPUBindGroup {
  const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
  return device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
}

export async function readBack(device: GPUDevice, source: GPUBuffer, size: number): Promise<ArrayBuffer> {
  const target = device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
  try {
    submit(device, (encoder) => encoder.copyBufferToBuffer(source, 0, target, 0, size));
    await target.mapAsync(GPUMapMode.READ);
    const mapped = new Uint8Array(target.getMappedRange());
    const copy = new Uint8Array(size);
    for (let at = 0; at < size; at += PIECE_BYTES) {
      if (at > 0) await new Promise((resolve) => setTimeout(resolve));
      copy.set(mapped.subarray(at, at + PIECE_BYTES), at);
    }
    return copy.buffer;
  } finally {
    target.destroy();
  }
}

async function timeByClock(device: GPUDevice, stages: GpuStage[]): Promise<number[]> {
  const times: number[] = [];
  await idle(device);
  for (const stage of stages) {
    const start = performance.now();
    submit(device, stage);
    await idle(device);
    times.push(performance.now() - start);
  }
  return times;
}

/** Runs the stages, and gives the milliseconds of each: by GPU timestamps where there are any. */
export async function timeStages(device: GPUDevice, ...stages: GpuStage[]): Promise<number[]> {
  if (!device.features.has('timestamp-query')) return timeByClock(device, stages);
  const count = 2 * stages.length;
  const querySet = device.createQuerySet({ type: 'timestamp', count });
  const resolved = device.createBuffer({
    size: 8 * count,
    usage: GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.COPY_SRC,
  });
  try {
    submit(device, (encoder) => {
      for (const [i, stage] of stages.entries()) {
        stage(encoder, { querySet, beginningOfPassWriteIndex: 2 * i, endOfPassWriteIndex: 2 * i + 1 });
      }
      encoder.resolveQuerySet(querySet, 0, count, resolved, 0);
    });
    const stamps = new BigInt64Array(await readBack(device, resolved, resolved.size));
    return stages.map((_, i) => Math.max(0, Number(stamps[2 * i + 1] - stamps[2 * i])) / 1e6);
  } finally {
    querySet.destroy();
    resolved.destroy();
  }
}
