// Copies of some of a call's points.
import { coordinate, isFloat32, type PointView, viewPoints } from '../points/layout.js';
import { ONE_THREAD, runSync, type Steps, type Threads } from '../threads/steps.js';
import { inBlocks, type PassTask, pass } from './steps.js';

/** Points read together, so that the later axes find an interleaved point in the cache. */
const BATCH = 512;

/** `values` is one column after another. */
export function viewColumns(values: Float32Array | Float64Array, dims: number): PointView {
  const count = values.length / dims;
  const columns = Array.from({ length: dims }, (_, axis) =>
    values.subarray(axis * count, (axis + 1) * count),
  );
  return viewPoints({ columns }, dims);
}

interface PickArgs {
  view: PointView;
  indices: Uint32Array;
  values: Float32Array | Float64Array;
}

function pickPoints({ view, indices, values }: PickArgs, first: number, last: number): void {
  const { dims, stride, arrays, offsets } = view;
  const count = indices.length;
  for (let start = first; start < last; start += BATCH) {
    const end = Math.min(start + BATCH, last);
    for (let axis = 0; axis < dims; axis++) {
      const array = arrays[axis];
      const offset = offsets[axis];
      for (let i = start; i < end; i++) values[axis * count + i] = array[offset + indices[i] * stride];
    }
  }
}

export const pickTask: PassTask<PickArgs> = { name: 'pick', open: (job) => inBlocks(job, pickPoints) };

export function* pickSteps(threads: Threads, view: PointView, indices: Uint32Array): Steps<PointView> {
  const Type = isFloat32(view) ? Float32Array : Float64Array;
  const values = threads.allocate<PickArgs['values']>(Type, indices.length * view.dims);
  yield* pass(threads, pickTask, { view, indices, values }, indices.length);
  return viewColumns(values, view.dims);
}

export function pick(view: PointView, indices: Uint32Array): PointView {
  return runSync(pickSteps(ONE_THREAD, view, indices));
}

export function isValid(view: PointView, index: number): boolean {
  for (let axis = 0; axis < view.dims; axis++)
    if (!Number.isFinite(coordinate(view, index, axis))) return false;
  return true;
}

/** Up to `size` valid points, drawn at random but the same on every call. One may come twice. */
export function sampleIndices(view: PointView, size: number): Uint32Array {
  const indices = new Uint32Array(Math.min(size, view.count));
  let kept = 0;
  for (let i = 0, word = 0x2545f491; i < indices.length; i++) {
    word ^= word << 13;
    word ^= word >>> 17;
    word ^= word << 5;
    indices[kept] = size < view.count ? ((word >>> 0) / 2 ** 32) * view.count : i;
    if (isValid(view, indices[kept])) kept++;
  }
  return indices.subarray(0, kept);
}
