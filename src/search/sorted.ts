// A copy of the finite points in the curve's order: what a tree is built on, and how a batch takes its queries.
import { arrayType, type NumberArray } from '../base/arrays.js';
import { createCurve } from '../curve/curve.js';
import { coordinate, type PointView } from '../points/layout.js';
import { sortSync } from '../sync.js';

export type Coordinates = Float32Array | Float64Array;

export interface SortedPoints {
  dims: number;
  count: number;
  /** Interleaved. They are f32 where that type holds every value of the input's. */
  points: Coordinates;
  /** The input index of each point. */
  order: Uint32Array;
}

/** The most that a typed array holds on every host. It also keeps each element's index within 31 bits. */
const MAX_BYTES = 2 ** 32 - 2 ** 16;
const BATCH = 256;

function needsDoubles(array: NumberArray): boolean {
  return /(Float64|nt32)Array/.test(arrayType(array) ?? '');
}

/** Views of `count` points and then their order, from `byteOffset` on. */
export function viewSorted(
  buffer: ArrayBufferLike,
  byteOffset: number,
  { dims, count }: { dims: number; count: number },
  size: number,
): SortedPoints {
  const points = new (size === 8 ? Float64Array : Float32Array)(
    buffer as ArrayBuffer,
    byteOffset,
    count * dims,
  );
  return { dims, count, points, order: new Uint32Array(buffer, byteOffset + points.byteLength, count) };
}

function gather(view: PointView, { dims, count, points, order }: SortedPoints): void {
  const { stride, offsets } = view;
  // The loop below meets two array types only, and so stays fast whatever else a program indexes.
  const Floats = points.BYTES_PER_ELEMENT === 8 ? Float64Array : Float32Array;
  const floats = (array: NumberArray) => (arrayType(array)?.startsWith('Float') ? array : new Floats(array));
  const arrays = view.interleaved
    ? view.arrays.slice().fill(floats(view.arrays[0]))
    : view.arrays.map(floats);
  for (let start = 0; start < count; start += BATCH) {
    const end = Math.min(start + BATCH, count);
    for (let axis = 0; axis < dims; axis++) {
      const array = arrays[axis];
      const offset = offsets[axis];
      for (let i = start; i < end; i++) points[i * dims + axis] = array[offset + order[i] * stride];
    }
  }
}

/** Both arrays share one buffer, after `headroom` bytes that are left to the caller. */
export function sortPoints(view: PointView, invalid: 'throw' | 'last', headroom: number = 0): SortedPoints {
  const { dims } = view;
  const size = view.arrays.some(needsDoubles) ? 8 : 4;
  const pointBytes = dims * size + 4;
  if (view.count * pointBytes > MAX_BYTES) {
    throw new RangeError(
      `a search takes at most ${Math.floor(MAX_BYTES / pointBytes)} such points, got ${view.count}`,
    );
  }
  const columns = view.arrays.map((_, axis) =>
    Float64Array.from({ length: view.count }, (_, i) => coordinate(view, i, axis)),
  );
  const { order } = sortSync(
    createCurve({ dims, bits: Math.max(2, Math.floor(32 / dims)) }),
    { columns },
    { invalid },
  );
  const isValid = (index: number) =>
    view.arrays.every((_, axis) => Number.isFinite(coordinate(view, index, axis)));
  let count = view.count;
  while (count > 0 && !isValid(order[count - 1])) count--;
  const sorted = viewSorted(new ArrayBuffer(headroom + count * pointBytes), headroom, { dims, count }, size);
  sorted.order.set(order.subarray(0, count));
  gather(view, sorted);
  return sorted;
}
