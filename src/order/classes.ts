// Boxes that set points apart where a curve would do badly.
import type { Bounds } from '../curve/box.js';
import type { PointView } from '../points/layout.js';
import type { Steps, Threads } from '../threads/steps.js';
import { partition } from './partition.js';
import { pick, sampleIndices } from './pick.js';
import { inBlocks, type PassTask, pass } from './steps.js';
import { extentsOf } from './vectors.js';

const SAMPLE = 1024;
/**
 * Boxes that leave out a `tail` of the points at each end of each axis, from the smallest up. If the next is `far`
 * extents larger on some side, there are outliers: all that lie more than `margin` extents outside.
 * On a scan with a fifth, a twenty-fifth or a two-hundredth of far noise, they take 3 to 20% off the diagonals.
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

/** The box outside which points are outliers, if any lie far from the body, and over `leastFar` extents. */
export function bodyBox(view: PointView, bounds: Bounds, leastFar: number = 0): Bounds | undefined {
  const innerBox = innerBoxes(view);
  const boxes = [...SHELLS.map(({ tail }) => innerBox(tail)), bounds];
  for (const [i, { far, margin }] of SHELLS.entries()) {
    const [{ min, max }, next] = boxes.slice(i);
    const extent = Math.max(...extentsOf(boxes[i]));
    const growth = Math.max(
      ...min.map((low, axis) => Math.max(low - next.min[axis], next.max[axis] - max[axis])),
    );
    // Coincident points have no scale.
    if (extent > 0 && growth > Math.max(far, leastFar) * extent) {
      return { min: min.map((low) => low - margin * extent), max: max.map((high) => high + margin * extent) };
    }
  }
  return undefined;
}

interface ClassArgs extends Bounds {
  view: PointView;
  classes: Uint16Array;
}

/** 0 for a point in the box, 1 for one outside it, and 2 for an invalid one. */
function classify({ view, min, max, classes }: ClassArgs, start: number, end: number): void {
  classes.fill(0, start, end);
  for (let axis = 0; axis < view.dims; axis++) {
    const [array, offset] = [view.arrays[axis], view.offsets[axis]];
    const [low, high] = [min[axis], max[axis]];
    for (let i = start; i < end; i++) {
      const value = array[offset + i * view.stride];
      if (!Number.isFinite(value)) classes[i] = 2;
      else if (value < low || value > high) classes[i] ||= 1;
    }
  }
}

export const classifyTask: PassTask<ClassArgs> = { name: 'classify', open: (job) => inBlocks(job, classify) };

/** The indices of the points in `box`, from `inside` on of the other valid ones, and from `valid` on of the rest. */
export function* splitByBox(
  threads: Threads,
  view: PointView,
  box: Bounds,
): Steps<{ order: Uint32Array; inside: number; valid: number }> {
  const classes = threads.allocate(Uint16Array, view.count);
  const order = threads.allocate(Uint32Array, view.count);
  yield* pass(threads, classifyTask, { view, ...box, classes }, view.count);
  const [inside, valid] = yield* partition(threads, { classes, classCount: 3, target: order });
  threads.free(classes);
  return { order, inside, valid };
}

/** The part of `bounds` on one side of the median of the longest axis. It holds some of the points, but not all. */
export function halfBox(view: PointView, bounds: Bounds): Bounds {
  const extents = extentsOf(bounds);
  const axis = extents.indexOf(Math.max(...extents));
  const median = innerBoxes(view)(0.5).min[axis];
  const [min, max] = [[...bounds.min], [...bounds.max]];
  (median < max[axis] ? max : min)[axis] = median;
  return { min, max };
}
