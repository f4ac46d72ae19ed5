import type { Bounds } from '../curve/box.js';

export function extentsOf({ min, max }: Bounds): number[] {
  return max.map((high, axis) => high - min[axis]);
}

export function indexOfLargest(values: number[]): number {
  return values.indexOf(Math.max(...values));
}

/** Not `Math.hypot`, whose rounding differs between hosts. */
export function norm(vector: number[]): number {
  return Math.sqrt(vector.reduce((sum, value) => sum + value * value, 0));
}
