import type { Bounds } from '../../curve/box.js';
import type { Curve } from '../../curve/curve.js';
import type { PointOptions } from '../../points/jobs.js';

/** What is known of some points, and of how they are to be sorted. */
export interface Evidence {
  axes: readonly string[];
  count: number;
  invalid: number;
  bounds: Bounds;
  /** Some thousands of the valid points. */
  sample: Float64Array[];
  /** Absent for an adaptive order. */
  keying?: { curve: Curve; options: PointOptions & { bounds: Bounds } };
  /** The metres in one unit of each axis, if the file says that they are unlike. */
  metres?: number[];
  /** Whether the user asked for cubes, stretched each axis over the grid, or gave the cells themselves. */
  grid: 'cubes' | 'stretched' | 'cells';
}

/** Why an order is of little use. The command and the demo each add the way out, in their own terms. */
export interface Flaw {
  cause: 'columns' | 'outlier' | 'cluster' | 'large cells' | 'degrees' | 'ignored units' | 'long axis';
  finding: string;
}

/** The sample's values on one axis, ascending. */
export function sortedAxis(sample: Float64Array[], axis: number): Float64Array {
  return Float64Array.from(sample, (point) => point[axis]).sort();
}

export function quantile(sorted: Float64Array, share: number): number {
  return sorted[Math.round(share * (sorted.length - 1))] ?? 0;
}
