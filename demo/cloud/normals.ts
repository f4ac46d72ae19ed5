// Normals from each point's nearest, found on the GPU in one kernel. Nothing is read back.
import { createTree } from 'hilbert-gpu/search';
import { bindBuffers, type GpuStage, timeStages } from '../common/gpu.js';
import type { Gpu } from '../common/view.js';
import normalsWgsl from './normals.wgsl?raw';

/** More give smoother light and rounder edges, and take longer. */
export const NEIGHBOURS = 12;
const WORKGROUP_SIZE = 64;

/** Fills `normals`, which has a word for each of the packed 3D `points`. Gives the milliseconds. */
export async function findNormals(
  { engine, device, isSoftware }: Gpu,
  points: GPUBuffer,
  normals: GPUBuffer,
  signal: AbortSignal,
): Promise<number> {
  const count = normals.size / 4;
  // Frames are drawn between slices. Larger ones would stall the picture, and smaller ones leave the GPU idle.
  const slice = isSoftware ? 2 ** 13 : 2 ** 19;
  const tree = await createTree(engine, { maxCount: count, dims: 3 });
  const owned: { destroy(): void }[] = [tree];
  try {
    const nearest = await tree.createNearest({ k: NEIGHBOURS, maxQueries: 0 });
    const first = device.createBuffer({ size: 4, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST });
    owned.push(nearest, first);
    const module = device.createShaderModule({ code: nearest.wgsl + normalsWgsl });
    const pipeline = await device.createComputePipelineAsync({ layout: 'auto', compute: { module } });
    const run = async (stage: GpuStage): Promise<number> => {
      signal.throwIfAborted();
      return (await timeStages(device, stage))[0];
    };

    let time = await run((encoder, timestampWrites) =>
      tree.record(encoder, { points, count, timestampWrites }),
    );
    for (let start = 0; start < count; start += slice) {
      device.queue.writeBuffer(first, 0, Uint32Array.of(start));
      time += await run((encoder, timestampWrites) => {
        const pass = encoder.beginComputePass({ timestampWrites });
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, bindBuffers(device, pipeline, [points, normals, first]));
        pass.setBindGroup(1, nearest.bindGroup(pipeline));
        pass.dispatchWorkgroups(Math.ceil(Math.min(slice, count - start) / WORKGROUP_SIZE));
        pass.end();
      });
    }
    return time;
  } finally {
    for (const resource of owned) resource.destroy();
  }
}
