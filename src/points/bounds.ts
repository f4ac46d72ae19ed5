import type { Bounds } from '../curve/box.js';
import { coordinate, type PointView } from './layout.js';

/**
 * The bounds of the points whose coordinates are all finite, or zeros if there is none. This is the plain
 * definition; the CPU path has a faster one.
 */
export function plainBounds(view: PointView): Bounds {
  const min = view.arrays.map(() => Infinity);
  const max = view.arrays.map(() => -Infinity);
  for (let i = 0; i < view.count; i++) {
    let finite = true;
    for (let axis = 0; axis < view.dims; axis++) finite &&= Number.isFinite(coordinate(view, i, axis));
    for (let axis = 0; finite && axis < view.dims; axis++) {
      const value = coordinate(view, i, axis);
      if (value < min[axis]) min[axis] = value;
      if (value > max[axis]) max[axis] = value;
    }
  }
  // Adding 0 turns -0 into 0, so that the order of the points cannot show in the result.
  const settle = (value: number): number => (Number.isFinite(value) ? value + 0 : 0);
  return { min: min.map(settle), max: max.map(settle) };
}
