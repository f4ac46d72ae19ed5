// How a sample of points lies on the grid. Every length here is in cells.

function ascending(values: Iterable<number>): Float64Array {
  return Float64Array.from(values).sort();
}

function quantile(sorted: Float64Array, share: number): number {
  return sorted[Math.round(share * (sorted.length - 1))] ?? 0;
}

export interface Spread {
  /** The axis along which the points reach furthest. */
  axis: number;
  /** How much of that axis they fill: gaps between clusters do not count. */
  length: number;
  /** Their reach along the widest of the other axes. */
  width: number;
}

/** `scales` are cells in one unit of each axis. */
export function spreadOf(points: Float64Array[], scales: number[]): Spread {
  const lanes = scales.map((scale, axis) => ascending(points.map((point) => point[axis] * scale)));
  const reaches = lanes.map((lane) => quantile(lane, 0.99) - quantile(lane, 0.01) || 0);
  const axis = reaches.indexOf(Math.max(...reaches));
  const lane = lanes[axis];
  const gaps = ascending(lane.subarray(1).map((value, i) => value - lane[i])).filter((gap) => gap > 0);
  // Between points that fall at random, the median gap is ln 2 of the mean.
  const length = Math.min(reaches[axis], (quantile(gaps, 0.5) * gaps.length) / Math.LN2);
  return { axis, length, width: Math.max(0, ...reaches.filter((_, other) => other !== axis)) };
}

/** Scales under which the middle half of the points spans 1 on each axis; 0 where it spans nothing. */
export function scalesOfBulk(points: Float64Array[]): number[] {
  return Array.from(points[0], (_, axis) => {
    const lane = ascending(points.map((point) => point[axis]));
    const span = quantile(lane, 0.75) - quantile(lane, 0.25);
    return span > 0 ? 1 / span : 0;
  });
}

/** No measurement is this large; the no-data values of floats are. */
export const NO_DATA = 1e30;

export interface Core {
  centre: number[];
  /** Half of the points are this near to the centre, on every axis. */
  radius: number;
  distanceTo(point: ArrayLike<number>): number;
}

/** Where the bulk of the points is, whatever the rest do. */
export function coreOf(points: Float64Array[], scales: number[]): Core {
  const measured = points.filter((point) => point.every((value) => Math.abs(value) < NO_DATA));
  const bulk = measured.length > 1 ? measured : points;
  const centre = scales.map((_, axis) => quantile(ascending(bulk.map((point) => point[axis])), 0.5));
  function distanceTo(point: ArrayLike<number>): number {
    let most = 0;
    for (let axis = 0; axis < scales.length; axis++) {
      most = Math.max(most, Math.abs(point[axis] * scales[axis] - centre[axis] * scales[axis]));
    }
    return most;
  }
  return { centre, radius: quantile(ascending(bulk.map(distanceTo)), 0.5), distanceTo };
}

const RUN = 16;

/** The sum of the diagonals of the boxes around runs of points, in an order. */
export function runLength(points: Float64Array[], order: Uint32Array, scales: number[]): number {
  let sum = 0;
  for (let start = 0; start + RUN <= order.length; start += RUN) {
    const run = Array.from(order.subarray(start, start + RUN), (i) => points[i]);
    const sides = scales.map((scale, axis) => {
      const values = run.map((point) => point[axis] * scale);
      return Math.max(...values) - Math.min(...values);
    });
    sum += Math.hypot(...sides);
  }
  return sum;
}

/** How many times each name occurs, the commonest first. */
export function tally(names: string[]): number[] {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts.values()].sort((a, b) => b - a);
}
