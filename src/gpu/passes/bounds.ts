// Finds the bounds of f32 points and derives the grid from them, all on the GPU.
import bounds from '../../../shaders/bounds.wgsl?raw';
import float from '../../../shaders/float.wgsl?raw';
import grid from '../../../shaders/grid.wgsl?raw';
import paramsStruct from '../../../shaders/params.wgsl?raw';
import exact from '../../../shaders/rounding/exact.wgsl?raw';
import { type CurveShape, curveId } from '../../curve/shape.js';
import { type Fit, PLAIN_EXPONENT } from '../../points/grid.js';
import { assemble } from '../code/assemble.js';
import type { InputLayout } from '../code/map-code.js';
import type { GpuContext } from '../context.js';
import { bind, type Dispatch, PRELUDE, type Resource, WORKGROUP_SIZE } from './dispatch.js';

/** Enough that a workgroup's few atomics cost nothing beside its reads. */
const POINTS_PER_THREAD = 64;

/** `result` must be cleared before each run. The dispatch takes a number of points, and fills in `params.axes`. */
export type BoundsPass = (params: GPUBuffer, points: Resource, result: GPUBuffer) => Dispatch;

export async function compileBounds(
  context: GpuContext,
  curve: CurveShape,
  { stride, offset }: InputLayout,
  fit: Fit,
): Promise<BoundsPass> {
  const header = { DIMS: curve.dims, STRIDE: stride, OFFSET: offset };
  const gridHeader = { DIMS: curve.dims, BITS: curve.bits, UNIFORM: fit === 'uniform', PLAIN_EXPONENT };
  const programs = await Promise.all([
    context.program(`bounds ${Object.values(header)}`, () => ({
      code: assemble(header, PRELUDE, float, bounds),
    })),
    context.program(`grid ${curveId(curve)} ${fit}`, () => ({
      code: assemble(gridHeader, paramsStruct, float, exact, grid),
    })),
  ]);
  return (params, points, result) => {
    const findBounds = bind(context.device, programs[0].pipeline, [params, points, result]);
    const deriveGrid = bind(context.device, programs[1].pipeline, [params, result]);
    // The shader strides over one row of workgroups.
    const rowThreads = context.device.limits.maxComputeWorkgroupsPerDimension * WORKGROUP_SIZE;
    return (pass, count) => {
      findBounds(pass, Math.min(Math.ceil(count / POINTS_PER_THREAD), rowThreads));
      deriveGrid(pass, 1);
    };
  };
}
