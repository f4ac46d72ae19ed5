// Particles that find their neighbours in a grid that is built each frame. Nothing is read back.
import type { Engine } from 'hilbert-gpu';
import { createNeighbours } from 'hilbert-gpu/search';
import moveWgsl from './move.wgsl?raw';

export interface Simulation {
  /** Four floats each: position, then velocity. */
  particles: GPUBuffer;
  /** A frame is `sort`, then `move`. */
  sort(encoder: GPUCommandEncoder, timestampWrites?: GPUComputePassTimestampWrites): void;
  move(encoder: GPUCommandEncoder, reorder: boolean, timestampWrites?: GPUComputePassTimestampWrites): void;
  destroy(): void;
}

/** The world is a square that wraps around. A particle sees one unit far. */
export async function createSimulation(
  engine: Engine,
  side: number,
  initial: Float32Array<ArrayBuffer>,
): Promise<Simulation> {
  const device = engine.device as GPUDevice;
  const maxCount = initial.length / 4;
  const bounds = { min: [0, 0], max: [side, side] };
  const grid = await createNeighbours(engine, { maxCount, radius: 1, stride: 4, bounds, periodic: true });
  const gather = await engine.createGather({ maxCount, strides: [4] });

  const { STORAGE, VERTEX, COPY_SRC, COPY_DST } = GPUBufferUsage;
  const descriptor = { size: initial.byteLength, usage: STORAGE | VERTEX | COPY_SRC | COPY_DST };
  const [particles, before] = ['particles', 'before'].map((label) =>
    device.createBuffer({ label, ...descriptor }),
  );
  device.queue.writeBuffer(particles, 0, initial);

  const module = device.createShaderModule({ code: grid.wgsl + moveWgsl });
  const entries = [before, particles].map((buffer, binding) => ({ binding, resource: { buffer } }));
  const [scattered, reordered] = await Promise.all(
    [0, 1].map(async (IS_REORDERED) => {
      const compute = { module, constants: { SIDE: side, IS_REORDERED } };
      const pipeline = await device.createComputePipelineAsync({ layout: 'auto', compute });
      return { pipeline, group: device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }) };
    }),
  );

  return {
    particles,
    sort: (encoder, timestampWrites) => grid.record(encoder, { points: particles, timestampWrites }),
    move(encoder, reorder, timestampWrites) {
      if (reorder) gather.record(encoder, { order: grid.order, sources: [particles], targets: [before] });
      else encoder.copyBufferToBuffer(particles, 0, before, 0, before.size);
      const { pipeline, group } = reorder ? reordered : scattered;
      const pass = encoder.beginComputePass({ timestampWrites });
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, group);
      pass.setBindGroup(1, grid.bindGroup(pipeline));
      pass.dispatchWorkgroups(Math.ceil(maxCount / 128));
      pass.end();
    },
    destroy() {
      for (const resource of [grid, gather, particles, before]) resource.destroy();
    },
  };
}
