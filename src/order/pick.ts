// Copies of some of a call's points.
import { coordinate, isFloat32, type PointView, viewPoints } from '../points/layout.js';

/** Points read together, so that the later axes find an interleaved point in the cache. */
export const BATCH = 512;

/** `values` is one column after another. */
export function viewColumns(values: Float32Array | Float64Array, dims: number): PointView {
  const count = values.length / dims;
  const columns = Array.from({ length: dims }, (_, axis) =>
    values.subarray(axis * count, (axis + 1) * count),
  );
  return viewPoints({ columns }, dims);
}

export function pick(view: PointView, indices: Uint32Array): PointView {
  const { dims, stride, arrays, offsets } = view;
  const count = indices.length;
  const values = new (isFloat32(view) ? Float32Array : Float64Array)(count * dims);
  for (let start = 0; start < count; start += BATCH) {
    const end = Math.min(start + BATCH, count);
    for (let axis = 0; axis < dims; axis++) {
      const array = arrays[axis];
      const offset = offsets[axis];
      for (let i = start; i < end; i++) values[axis * count + i] = array[offset + indices[i] * stride];
    }
  }
  return viewColumns(values, dims);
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
