// Type-checked, never run. The library's WebGPU objects must be those of the project's own declarations.
import { createCurve, createEngine } from 'hilbert-gpu';

export async function sort(device: GPUDevice, points: GPUBuffer, signal: AbortSignal): Promise<number> {
  using engine = await createEngine({ device });
  const curve = createCurve({ dims: 3, bits: 10 });
  await engine.tune(curve, { signal });
  using sorter = await engine.createSorter(curve, { maxCount: 1 });
  const encoder = device.createCommandEncoder();
  sorter.record(encoder, { points });
  engine.device?.queue.submit([encoder.finish()]);
  // @ts-expect-error: a device is no buffer
  sorter.record(encoder, { points: device });
  return sorter.order.size;
}
