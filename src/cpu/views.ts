// A call's points, for its threads.
import type { NumberArray } from '../base/arrays.js';
import type { PointView } from '../points/layout.js';
import { share } from '../threads/memory.js';
import { part, type Steps, type Threads } from '../threads/steps.js';

/** Past this stride, copying the padding costs more than other threads save. */
const MAX_STRIDE = 32;

export function isWorthCopying(view: PointView): boolean {
  return view.stride <= MAX_STRIDE;
}

/** One interleaved array, or one an axis. */
export function arraysOf(view: PointView): readonly NumberArray[] {
  return view.interleaved ? view.arrays.slice(0, 1) : view.arrays;
}

/** The same layout over other arrays, which stand for those of `arraysOf`. */
export function withArrays(view: PointView, arrays: readonly NumberArray[]): PointView {
  return { ...view, arrays: view.arrays.map((_, axis) => arrays[axis] ?? arrays[0]) };
}

/** The points from `start` to `end`, in the same memory. */
export function sliceView(view: PointView, start: number, end: number): PointView {
  const { stride, offsets } = view;
  const arrays = arraysOf(view).map((array) =>
    array.subarray(offsets[0] + start * stride, offsets[0] + end * stride),
  );
  return {
    ...withArrays(view, arrays),
    count: end - start,
    offsets: offsets.map((offset) => offset - offsets[0]),
  };
}

/** The points where all of `threads` can read them, if that is worth a copy. */
export function* shareView(threads: Threads, view: PointView): Steps<PointView> {
  if (!threads.sharesMemory || !isWorthCopying(view)) return view;
  const whole = sliceView(view, 0, view.count);
  const arrays = [...arraysOf(whole)];
  for (const [i, array] of arrays.entries()) {
    arrays[i] = yield* part(i / arrays.length, (i + 1) / arrays.length, share(threads, array));
  }
  return withArrays(whole, arrays);
}
