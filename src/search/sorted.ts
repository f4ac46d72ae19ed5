// A copy of the finite points in the curve's order, which a tree is built on.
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
/** Points that are read together, so that the later axes find an interleaved point in the cache. */
const GATHERED = 256;

/** The bytes of the float that holds every coordinate. */
export function floatSize(view: PointView): number {
  return view.arrays.some((array) => /(Float64|nt32)Array/.test(arrayType(array) ?? '')) ? 8 : 4;
}

export function floatType(size: number): Float32ArrayConstructor | Float64ArrayConstructor {
  return size === 8 ? Float64Array : Float32Array;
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
  const points = new (floatType(size))(buffer as ArrayBuffer, byteOffset, count * dims);
  return { dims, count, points, order: new Uint32Array(buffer, byteOffset + points.byteLength, count) };
}

/** The part of an order that holds the finite points, which come first. */
export function finitePart(view: PointView, order: Uint32Array, invalid: 'throw' | 'last'): Uint32Array {
  let { count } = view;
  while (count > 0 && !isValid(view, order[count - 1])) count--;
  if (count < view.count && invalid === 'throw') throw invalidPoint({ view }, order[count]);
  return order.subarray(0, count);
}

/** The same points in floats, so that `gather` meets two array types only, and stays fast whatever a program indexes. */
export function floatView(view: PointView): PointView {
  const Floats = floatType(floatSize(view));
  const floats = (array: NumberArray) => (arrayType(array)?.startsWith('Float') ? array : new Floats(array));
  const arrays = view.interleaved
    ? view.arrays.slice().fill(floats(view.arrays[0]))
    : view.arrays.map(floats);
  return { ...view, arrays };
}

/** Copies the points that `order` lists into `target`, interleaved. */
export function gather(view: PointView, order: Uint32Array, target: Coordinates): void {
  const { dims, arrays, offsets, stride } = view;
  for (let start = 0; start < order.length; start += GATHERED) {
    const end = Math.min(start + GATHERED, order.length);
    for (let axis = 0; axis < dims; axis++) {
      const array = arrays[axis];
      const offset = offsets[axis];
      for (let i = start; i < end; i++) target[i * dims + axis] = array[offset + order[i] * stride];
    }
  }
}
