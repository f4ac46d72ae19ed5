import { outputArray } from '../base/arrays.js';
import { checkChoice, checkObject } from '../base/checks.js';
import { warnOfTypos } from '../base/options.js';
import { type BoundsLike, checkBounds } from '../curve/box.js';
import { type Curve, checkCurve } from '../curve/curve.js';
import { axes64, FITS, type Fit } from '../points/grid.js';
import { coordinate, type Points, viewPoints } from '../points/layout.js';
import { MEANT } from '../points/typos.js';

export interface CenterOptions {
  /** Those that the positions were encoded with. */
  bounds: BoundsLike;
  /** Default `'uniform'`. */
  fit?: Fit;
  /** Filled in place of a new array: exactly `curve.dims` numbers a cell. */
  out?: Float64Array;
}

/**
 * The position at the centre of each cell, interleaved. Encoding it with the same `bounds` and `fit` gives the
 * cell back, so a cell that sticks out of `bounds` may have its centre outside them. A flat axis gives its `min`.
 */
export function cellCenters(curve: Curve, cells: Points, options: CenterOptions): Float64Array {
  checkCurve(curve);
  checkObject(options, 'cellCenters takes options such as { bounds }');
  warnOfTypos('cellCenters', options, ['bounds', 'fit', 'out'], MEANT);
  const { dims } = curve;
  const bounds = checkBounds(options.bounds, dims);
  const axes = axes64(curve, bounds, checkChoice('fit', options.fit, FITS));
  const view = viewPoints(cells, dims);
  const out = outputArray<Float64Array>(Float64Array, view.count * dims, options.out, view.arrays);
  const tops = curve.bits.map((bits) => 2 ** bits - 1);
  for (let i = 0; i < view.count; i++) {
    for (let axis = 0; axis < dims; axis++) {
      const cell = coordinate(view, i, axis);
      if (!(cell >= 0 && cell <= tops[axis] && Number.isInteger(cell))) {
        throw new RangeError(
          `point ${i}, axis ${axis}: got ${cell}, expected a cell from 0 to ${tops[axis]}`,
        );
      }
      const { zoom, origin, scale } = axes[axis];
      const center = scale ? (origin + (cell + 0.5) / scale) / zoom : bounds.min[axis];
      out[i * dims + axis] = center < Number.MAX_VALUE ? center : Number.MAX_VALUE;
    }
  }
  return out;
}
