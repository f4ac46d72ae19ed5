// A long, thin cloud at a slant fills little of its box, so a curve keeps leaving it. Laid along an axis, it does not.
import { findBounds } from '../cpu/bounds.js';
import type { Bounds } from '../curve/box.js';
import { coordinate, type PointView } from '../points/layout.js';
import { viewColumns } from './pick.js';
import { extentsOf, norm } from './vectors.js';

function dot(a: number[], b: number[]): number {
  return a.reduce((sum, value, axis) => sum + value * b[axis], 0);
}

function secondExtent(bounds: Bounds): number {
  return extentsOf(bounds).sort((a, b) => b - a)[1];
}

/** The direction of the most spread, by power iteration from the point that is farthest out. */
function mainDirection(points: number[][]): number[] {
  let direction = points.reduce((far, point) => (dot(point, point) > dot(far, far) ? point : far));
  for (let round = 0; round < 3; round++) {
    const sum = direction.map(() => 0);
    for (const point of points) {
      const along = dot(point, direction);
      for (let axis = 0; axis < sum.length; axis++) sum[axis] += along * point[axis];
    }
    direction = sum.map((value) => value / norm(sum));
  }
  return direction;
}

/** The points, less `center` and times `scale`, mirrored in the plane whose `normal` has a length of √2. */
function mirrored(view: PointView, center: number[], scale: number, normal: number[]): PointView {
  const { dims, count } = view;
  const values = new Float32Array(dims * count);
  const point = new Float64Array(dims);
  for (let i = 0; i < count; i++) {
    let along = 0;
    for (let axis = 0; axis < dims; axis++) {
      point[axis] = (coordinate(view, i, axis) - center[axis]) * scale;
      along += point[axis] * normal[axis];
    }
    for (let axis = 0; axis < dims; axis++) values[axis * count + i] = point[axis] - along * normal[axis];
  }
  return viewColumns(values, dims);
}

/** A copy of the points with their main direction along the first axis, if that makes their box much thinner. */
export function aligned(view: PointView, bounds: Bounds, sample: PointView): PointView | undefined {
  const scale = 1 / Math.max(...extentsOf(bounds));
  const rows = Array.from({ length: sample.count }, (_, i) => sample.arrays.map((column) => column[i]));
  if (view.dims < 2 || rows.length < 2) return undefined;
  const center = sample.arrays.map((_, axis) => rows.reduce((sum, row) => sum + row[axis] / rows.length, 0));
  const direction = mainDirection(
    rows.map((row) => row.map((value, axis) => (value - center[axis]) * scale)),
  );
  // Householder's reflection, which swaps that direction with an axis.
  direction[0] += direction[0] < 0 ? -1 : 1;
  const normal = direction.map((value) => (Math.SQRT2 * value) / norm(direction));
  if (!normal.every(Number.isFinite)) return undefined;
  const isThinner =
    2 * secondExtent(findBounds(mirrored(sample, center, scale, normal))) <
    scale * secondExtent(findBounds(sample));
  return isThinner ? mirrored(view, center, scale, normal) : undefined;
}
