import paramsStruct from '../../../shaders/params.wgsl?raw';
import uniforms from '../../../shaders/uniforms.wgsl?raw';
import { bindingLimit } from '../buffers.js';
import { rangeOf } from './ranges.js';

/** As in shaders/params.wgsl: the most that compatibility mode allows. */
export const WORKGROUP_SIZE = 128;

/** What every entry point starts with: `params` at binding 0. */
export const PRELUDE = paramsStruct + uniforms;

export type Resource = GPUBuffer | GPUBufferBinding;

/** One dispatch with its buffers bound. It takes the number of threads to start. */
export type Dispatch = (pass: GPUComputePassEncoder, threads: number) => void;

/**
 * `resources[n]` goes to binding n; a gap leaves one out. In place of a number, the dispatch also takes a buffer that
 * starts with the workgroups in each dimension.
 */
export function bind(
  device: GPUDevice,
  pipeline: GPUComputePipeline,
  resources: (Resource | undefined)[],
): (pass: GPUComputePassEncoder, threads: number | GPUBuffer) => void {
  const entries = resources.flatMap((resource, binding) => {
    if (!resource) return [];
    const { buffer, offset, size } = rangeOf(resource);
    // A caller's buffer may be larger than a binding, or no whole number of words.
    return { binding, resource: { buffer, offset, size: Math.min(size - (size % 4), bindingLimit(device)) } };
  });
  const bindGroup = device.createBindGroup({
    label: pipeline.label,
    layout: pipeline.getBindGroupLayout(0),
    entries,
  });
  const rowLimit = device.limits.maxComputeWorkgroupsPerDimension;
  return (pass, threads) => {
    if (threads === 0) return;
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindGroup);
    if (typeof threads === 'number') {
      const groups = Math.ceil(threads / WORKGROUP_SIZE);
      const rows = Math.ceil(groups / rowLimit);
      pass.dispatchWorkgroups(Math.ceil(groups / rows), rows);
    } else {
      pass.dispatchWorkgroupsIndirect(threads, 0);
    }
  };
}

export function computePass(
  encoder: GPUCommandEncoder,
  record: (pass: GPUComputePassEncoder) => void,
  timestampWrites?: GPUComputePassTimestampWrites,
): void {
  const pass = encoder.beginComputePass({
    label: 'hilbert-gpu',
    ...(timestampWrites && { timestampWrites }),
  });
  record(pass);
  pass.end();
}
