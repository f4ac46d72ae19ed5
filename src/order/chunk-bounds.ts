import { checkInteger } from '../base/checks.js';
import { coordinate, type Points } from '../points/layout.js';
import { orderJob, type SpatialOrderOptions } from './job.js';
import { isValid } from './pick.js';
import { checkOrder } from './reorder.js';

/**
 * The box around each run of `chunk` points of `order`: a run's `dims` minima, then its maxima, run by run. The last
 * run may be short. Invalid points are left out, and a run of none but those is from Infinity to -Infinity.
 * It takes the options of `spatialOrder`, so that one object serves both. An entry of `order` that is no point's
 * index is a `RangeError`.
 */
export function chunkBounds(
  points: Points,
  order: ArrayLike<number>,
  options: SpatialOrderOptions & { chunk: number },
): Float64Array {
  const chunk = checkInteger('chunk', options?.chunk, 1);
  const { view } = orderJob('chunkBounds', points, options);
  const indices = checkOrder(order, view.count);
  const { dims } = view;
  const boxes = new Float64Array(2 * dims * Math.ceil(indices.length / chunk));
  for (let start = 0, min = 0; start < indices.length; start += chunk, min += 2 * dims) {
    const max = min + dims;
    boxes.fill(Infinity, min, max).fill(-Infinity, max, max + dims);
    for (let i = start, end = Math.min(start + chunk, indices.length); i < end; i++) {
      if (!isValid(view, indices[i])) continue;
      for (let axis = 0; axis < dims; axis++) {
        const value = coordinate(view, indices[i], axis);
        if (value < boxes[min + axis]) boxes[min + axis] = value;
        if (value > boxes[max + axis]) boxes[max + axis] = value;
      }
    }
  }
  return boxes;
}
