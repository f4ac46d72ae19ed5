// Keys of 2 bits that set points apart where a curve would do badly.
import type { Bounds } from '../curve/box.js';
import { coordinate, type PointView } from '../points/layout.js';
import { isValid, pick, sampleIndices } from './pick.js';
import { extentsOf, indexOfLargest } from './vectors.js';

const SAMPLE = 1024;
/**
 * Boxes that leave out a `tail` of the points at each end of each axis, from the smallest up. If the next is `far`
 * extents larger on some side, there are outliers: all that lie more than `margin` extents outside.
 */
const SHELLS = [
  { tail: 1 / 4, far: 64, margin: 4 },
  { tail: 1 / 16, far: 8, margin: 1 },
  { tail: 1 / 64, far: 2, margin: 1 / 4 },
];

/** From a sample: for any share, the box that leaves it out at each end of each axis. */
function innerBoxes(view: PointView): (share: number) => Bounds {
  const sorted = pick(view, sampleIndices(view, SAMPLE)).arrays.map((column) => column.sort());
  return (share) => {
    const skipped = Math.floor(share * (sorted[0].length - 1));
    return {
      min: sorted.map((axis) => axis[skipped]),
      max: sorted.map((axis) => axis[axis.length - 1 - skipped]),
    };
  };
}

/** The box outside which points are outliers, if there are any. */
function bodyBox(view: PointView, bounds: Bounds): Bounds | undefined {
  const innerBox = innerBoxes(view);
  const boxes = [...SHELLS.map(({ tail }) => innerBox(tail)), bounds];
  for (const [i, { far, margin }] of SHELLS.entries()) {
    const [{ min, max }, next] = boxes.slice(i);
    const extent = Math.max(...extentsOf(boxes[i]));
    const growth = Math.max(
      ...min.map((low, axis) => Math.max(low - next.min[axis], next.max[axis] - max[axis])),
    );
    // Coincident points have no scale.
    if (extent > 0 && growth > far * extent) {
      return { min: min.map((low) => low - margin * extent), max: max.map((high) => high + margin * extent) };
    }
  }
  return undefined;
}

/** If there are far outliers: 0 for the body of the cloud, 1 for those, and 2 for invalid points. */
export function outlierClasses(view: PointView, bounds: Bounds): Uint32Array | undefined {
  const body = bodyBox(view, bounds);
  if (!body) return undefined;
  const { min, max } = body;
  const classes = new Uint32Array(view.count);
  const counts = [0, 0, 0];
  for (let i = 0; i < view.count; i++) {
    for (let axis = 0; axis < view.dims; axis++) {
      const value = coordinate(view, i, axis);
      if (value < min[axis] || value > max[axis] || !Number.isFinite(value))
        classes[i] = isValid(view, i) ? 1 : 2;
    }
    counts[classes[i]]++;
  }
  // In many dimensions, most points may be far out on some axis.
  return counts[1] > 0 && counts[1] < counts[0] / 3 ? classes : undefined;
}

/** 0, 1 or 2, as a point is below, at or above the median of the longest axis. */
export function medianClasses(view: PointView, bounds: Bounds): Uint32Array {
  const axis = indexOfLargest(extentsOf(bounds));
  const median = innerBoxes(view)(0.5).min[axis];
  return new Uint32Array(view.count).map((_, i) => 1 + Math.sign(coordinate(view, i, axis) - median));
}
