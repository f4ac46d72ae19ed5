import type { Bounds } from '../curve/box.js';

export function extentsOf({ min, max }: Bounds): number[] {
  return max.map((high, axis) => high - min[axis]);
}

/** Not `Math.hypot`, whose rounding differs between hosts. */
export function norm(vector: number[]): number {
  return Math.sqrt(sum(vector.map((value) => value * value)));
}

export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
