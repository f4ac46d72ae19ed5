// Keys of 2 bits that set points apart where a curve would do badly.
import type { Bounds } from '../curve/box.js';
import { coordinate, type PointView } from '../points/layout.js';
import { isValid, pick, sampleIndices } from './pick.js';
import { extentsOf, indexOfLargest } from './vectors.js';

const SAMPLE = 1024;
/** The share of the points, at each end of each axis, that may be outliers. */
const TAIL = 1 / 64;
/** An outlier is this many extents away from the others. */
const FAR = 2;

/** From a sample, the box that leaves out a `share` of the points at each end of each axis. */
function innerBox(view: PointView, share: number): Bounds {
  const sorted = pick(view, sampleIndices(view, SAMPLE)).arrays.map((column) => column.sort());
  const skipped = Math.floor(share * (sorted[0].length - 1));
  return {
    min: sorted.map((axis) => axis[skipped]),
    max: sorted.map((axis) => axis[axis.length - 1 - skipped]),
  };
}

/** If there are far outliers: 0 for the body of the cloud, 1 for those, and 2 for invalid points. */
export function outlierClasses(view: PointView, bounds: Bounds): Uint32Array | undefined {
  const { min, max } = innerBox(view, TAIL);
  const reach = FAR * Math.max(...extentsOf({ min, max }));
  const isFar = (value: number, axis: number): boolean =>
    value < min[axis] - reach || value > max[axis] + reach;
  if (!bounds.min.some(isFar) && !bounds.max.some(isFar)) return undefined;
  const classes = new Uint32Array(view.count);
  const counts = [0, 0, 0];
  for (let i = 0; i < view.count; i++) {
    for (let axis = 0; axis < view.dims; axis++) {
      const value = coordinate(view, i, axis);
      if (isFar(value, axis) || !Number.isFinite(value)) classes[i] = isValid(view, i) ? 1 : 2;
    }
    counts[classes[i]]++;
  }
  // In many dimensions, most points may be far out on some axis.
  return counts[1] < counts[0] / 4 ? classes : undefined;
}

/** 0, 1 or 2, as a point is below, at or above the median of the longest axis. */
export function medianClasses(view: PointView, bounds: Bounds): Uint32Array {
  const axis = indexOfLargest(extentsOf(bounds));
  const median = innerBox(view, 0.5).min[axis];
  return new Uint32Array(view.count).map((_, i) => 1 + Math.sign(coordinate(view, i, axis) - median));
}
