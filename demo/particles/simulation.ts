// Particles that find their neighbours through a sorter's cell table. Nothing is read back.
import { createCurve, type Engine } from 'hilbert-gpu';
import { curveWgsl } from 'hilbert-gpu/wgsl';
import moveWgsl from './move.wgsl?raw';

export interface Simulation {
  /** Four floats each: position, then velocity. */
  particles: GPUBuffer;
  /** A frame is `sort`, then `move`. */
  sort(encoder: GPUCommandEncoder, timestampWrites?: GPUComputePassTimestampWrites): void;
  move(encoder: GPUCommandEncoder, reorder: boolean, timestampWrites?: GPUComputePassTimestampWrites): void;
  destroy(): void;
}

/** The world is 2^bits cells a side and wraps around. A particle sees as far as a cell is wide. */
export async function createSimulation(
  engine: Engine,
  bits: number,
  initial: Float32Array<ArrayBuffer>,
): Promise<Simulation> {
  const device = engine.device as GPUDevice;
  const count = initial.length / 4;
  const curve = createCurve({ dims: 2, bits });
  const bounds = { min: [0, 0], max: [2 ** bits, 2 ** bits] };
  const sorter = await engine.createSorter(curve, { maxCount: count, stride: 4, bounds, cellLevel: bits });
  const gather = await engine.createGather({ maxCount: count, strides: [4] });

  const { STORAGE, VERTEX, COPY_SRC, COPY_DST } = GPUBufferUsage;
  const descriptor = { size: initial.byteLength, usage: STORAGE | VERTEX | COPY_SRC | COPY_DST };
  const [particles, before] = ['particles', 'before'].map((label) =>
    device.createBuffer({ label, ...descriptor }),
  );
  device.queue.writeBuffer(particles, 0, initial);

  const module = device.createShaderModule({ code: curveWgsl(curve) + moveWgsl });
  const buffers = [before, particles, sorter.order, sorter.cellTable as GPUBuffer];
  const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
  const [scattered, reordered] = await Promise.all(
    [0, 1].map(async (IS_REORDERED) => {
      const compute = { module, constants: { LEVEL: bits, IS_REORDERED } };
      const pipeline = await device.createComputePipelineAsync({ layout: 'auto', compute });
      return { pipeline, group: device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }) };
    }),
  );

  return {
    particles,
    sort: (encoder, timestampWrites) => sorter.record(encoder, { points: particles, timestampWrites }),
    move(encoder, reorder, timestampWrites) {
      if (reorder) gather.record(encoder, { order: sorter.order, sources: [particles], targets: [before] });
      else encoder.copyBufferToBuffer(particles, 0, before, 0, before.size);
      const { pipeline, group } = reorder ? reordered : scattered;
      const pass = encoder.beginComputePass({ timestampWrites });
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, group);
      pass.dispatchWorkgroups(Math.ceil(count / 128));
      pass.end();
    },
    destroy() {
      for (const resource of [sorter, gather, particles, before]) resource.destroy();
    },
  };
}
