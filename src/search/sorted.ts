// A copy of the finite points in the curve's order: what a tree is built on, and how a batch takes its queries.
import { arrayType, type NumberArray } from '../base/arrays.js';
import { isValid } from '../order/pick.js';
import { invalidPoint } from '../points/faults.js';
import type { PointView } from '../points/layout.js';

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
/** Points copied between yields. */
const SLICE = 1 << 17;

/** The bytes of the float that holds every coordinate. */
function floatSize(view: PointView): number {
  return view.arrays.some((array) => /(Float64|nt32)Array/.test(arrayType(array) ?? '')) ? 8 : 4;
}

export function checkSize(view: PointView): PointView {
  const most = Math.floor(MAX_BYTES / (view.dims * floatSize(view) + 4));
  if (view.count > most)
    throw new RangeError(`a search takes at most ${most} such points, got ${view.count}`);
  return view;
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

function gather({ dims, points, order }: SortedPoints, view: PointView, start: number, end: number): void {
  const { arrays, offsets, stride } = view;
  for (let axis = 0; axis < dims; axis++) {
    const array = arrays[axis];
    const offset = offsets[axis];
    for (let i = start; i < end; i++) points[i * dims + axis] = array[offset + order[i] * stride];
  }
}

/**
 * Room for the finite points, which `order` has first, for `copySteps` to fill. Both arrays share one buffer,
 * after `headroom` bytes that are left to the caller.
 */
export function allocateSorted(
  view: PointView,
  order: Uint32Array,
  invalid: 'throw' | 'last',
  headroom: number = 0,
): SortedPoints {
  const { dims } = view;
  let { count } = view;
  while (count > 0 && !isValid(view, order[count - 1])) count--;
  if (count < view.count && invalid === 'throw') throw invalidPoint({ view }, order[count]);
  const size = floatSize(view);
  const buffer = new ArrayBuffer(headroom + count * (dims * size + 4));
  const sorted = viewSorted(buffer, headroom, { dims, count }, size);
  sorted.order.set(order.subarray(0, count));
  return sorted;
}

/** Fills `sorted.points`, in slices of some milliseconds. It has no progress to report. */
export function* copySteps(view: PointView, sorted: SortedPoints): Generator<0, void> {
  // So `gather` meets two array types only, and stays fast whatever else a program indexes.
  const Floats = floatSize(view) === 8 ? Float64Array : Float32Array;
  const floats = (array: NumberArray) => (arrayType(array)?.startsWith('Float') ? array : new Floats(array));
  const arrays = view.interleaved
    ? view.arrays.slice().fill(floats(view.arrays[0]))
    : view.arrays.map(floats);
  const source = { ...view, arrays };
  for (let start = 0; start < sorted.count; start += BATCH) {
    if (start > 0 && start % SLICE === 0) yield 0;
    gather(sorted, source, start, Math.min(start + BATCH, sorted.count));
  }
}
