// A long, thin cloud at a slant fills little of its box, so a curve keeps leaving it. Laid along an axis, it does not:
// on slanted walls and corridors, that takes up to a quarter off the steps and a fifth off the diagonals.
import { findBounds } from '../cpu/bounds.js';
import type { Bounds } from '../curve/box.js';
import { coordinate, type PointView } from '../points/layout.js';
import { ONE_THREAD, runSync, type Steps, type Threads } from '../threads/steps.js';
import { pick, sampleIndices, viewColumns } from './pick.js';
import { inBlocks, type PassTask, pass } from './steps.js';
import { extentsOf, norm, sum } from './vectors.js';

/** Fewer points than this are not worth aligning, and as many tell their direction. */
const SAMPLE = 256;

function dot(a: number[], b: number[]): number {
  return a.reduce((total, value, axis) => total + value * b[axis], 0);
}

function secondExtent(bounds: Bounds): number {
  return extentsOf(bounds).sort((a, b) => b - a)[1];
}

/** The direction of the most spread, by power iteration from the point that is farthest out. */
function mainDirection(points: number[][]): number[] {
  let direction = points.reduce((far, point) => (dot(point, point) > dot(far, far) ? point : far));
  for (let round = 0; round < 3; round++) {
    const pull = direction.map(() => 0);
    for (const point of points) {
      const along = dot(point, direction);
      for (let axis = 0; axis < pull.length; axis++) pull[axis] += along * point[axis];
    }
    direction = pull.map((value) => value / norm(pull));
  }
  return direction;
}

/** It takes points less `center`, times `scale`, and reflects them in the plane whose `normal` has a length of √2. */
interface Mirror {
  center: number[];
  scale: number;
  normal: number[];
}

interface MirrorArgs extends Mirror {
  view: PointView;
  values: Float32Array;
}

function mirrorPoints(args: MirrorArgs, start: number, end: number): void {
  const { view, center, scale, normal, values } = args;
  const { dims, count } = view;
  const point = new Float64Array(dims);
  for (let i = start; i < end; i++) {
    let along = 0;
    for (let axis = 0; axis < dims; axis++) {
      point[axis] = (coordinate(view, i, axis) - center[axis]) * scale;
      along += point[axis] * normal[axis];
    }
    for (let axis = 0; axis < dims; axis++) values[axis * count + i] = point[axis] - along * normal[axis];
  }
}

export const mirrorTask: PassTask<MirrorArgs> = {
  name: 'mirror',
  open: (job) => inBlocks(job, mirrorPoints),
};

function* mirrored(threads: Threads, view: PointView, mirror: Mirror): Steps<PointView> {
  const values = threads.allocate(Float32Array, view.dims * view.count);
  yield* pass(threads, mirrorTask, { ...mirror, view, values }, view.count);
  return viewColumns(values, view.dims);
}

/** A copy of the points with their main direction along the first axis, if that makes their box much thinner. */
export function* aligned(threads: Threads, view: PointView, bounds: Bounds): Steps<PointView | undefined> {
  if (view.dims < 2 || view.count <= SAMPLE) return undefined;
  const sample = pick(view, sampleIndices(view, SAMPLE));
  const scale = 1 / Math.max(...extentsOf(bounds));
  const rows = Array.from({ length: sample.count }, (_, i) => sample.arrays.map((column) => column[i]));
  if (rows.length < 2) return undefined;
  const center = sample.arrays.map((_, axis) => sum(rows.map((row) => row[axis] / rows.length)));
  const direction = mainDirection(
    rows.map((row) => row.map((value, axis) => (value - center[axis]) * scale)),
  );
  // Householder's reflection, which swaps that direction with an axis.
  direction[0] += direction[0] < 0 ? -1 : 1;
  const normal = direction.map((value) => (Math.SQRT2 * value) / norm(direction));
  if (!normal.every(Number.isFinite)) return undefined;
  const mirror = { center, scale, normal };
  const width = secondExtent(findBounds(runSync(mirrored(ONE_THREAD, sample, mirror))));
  return 2 * width < scale * secondExtent(findBounds(sample))
    ? yield* mirrored(threads, view, mirror)
    : undefined;
}
