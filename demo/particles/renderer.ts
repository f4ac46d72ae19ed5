import type { Surface } from '../common/canvas.js';
import type { GpuStage } from '../common/gpu.js';
import { rampWgsl } from '../common/ramp.js';
import drawWgsl from './draw.wgsl?raw';

export async function createRenderer(
  device: GPUDevice,
  { format, beginPass }: Surface,
  particles: GPUBuffer,
  side: number,
): Promise<GpuStage> {
  const count = particles.size / 16;
  const module = device.createShaderModule({ code: rampWgsl + drawWgsl });
  const pipeline = await device.createRenderPipelineAsync({
    layout: 'auto',
    vertex: {
      module,
      constants: { SIDE: side, COUNT: count, SIZE: 0.2 + side / 900 },
      buffers: [
        {
          arrayStride: 16,
          stepMode: 'instance',
          attributes: [{ shaderLocation: 0, offset: 0, format: 'float32x4' }],
        },
      ],
    },
    fragment: { module, targets: [{ format }] },
  });
  return (encoder) => {
    const pass = beginPass(encoder);
    pass.setPipeline(pipeline);
    pass.setVertexBuffer(0, particles);
    pass.draw(3, count);
    pass.end();
  };
}
