// Blocks of points, copied to an array of one fixed type. `set` converts at the speed of memory, and the loops
// that read the copy stay fast however many kinds of array a program uses.
import type { NumberArray } from '../base/arrays.js';
import type { PointView } from './layout.js';

/** In the copy, coordinate `axis` of the block's i-th point is element `axis * axisStep + i * stride`. */
export interface Staging {
  /** The most points in a block: a multiple of `GROUP`. */
  size: number;
  stride: number;
  axisStep: number;
}

/** The SIMD kernels take this many points at once. */
const GROUP = 128;
/** Past this stride, picking the coordinates out beats copying the padding too. */
const MAX_STRIDE = 64;
/** Elements that always hold a block, unless more are asked for. */
export const STAGING_LENGTH: number = GROUP * MAX_STRIDE;

function keepsStride(view: PointView): boolean {
  return view.interleaved && view.stride <= MAX_STRIDE;
}

/** The most points, in whole groups, that fit `length` elements at `width` each; at least one group. */
export function blockSize(length: number, width: number): number {
  return GROUP * Math.max(1, Math.floor(length / (GROUP * width)));
}

export function planStaging(view: PointView, length: number): Staging {
  if (keepsStride(view)) return { size: blockSize(length, view.stride), stride: view.stride, axisStep: 1 };
  const size = blockSize(length, view.dims);
  return { size, stride: 1, axisStep: size };
}

export function stagePoints(
  view: PointView,
  { axisStep }: Staging,
  start: number,
  count: number,
  target: NumberArray,
): void {
  const { dims, stride, arrays, offsets } = view;
  if (keepsStride(view)) {
    const from = offsets[0] + start * stride;
    target.set(arrays[0].subarray(from, from + (count - 1) * stride + dims));
    return;
  }
  for (let axis = 0; axis < dims; axis++) {
    const array = arrays[axis];
    const from = offsets[axis] + start * stride;
    if (stride === 1) target.set(array.subarray(from, from + count), axis * axisStep);
    else for (let i = 0; i < count; i++) target[axis * axisStep + i] = array[from + i * stride];
  }
}
