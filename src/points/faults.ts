// The errors for bad data. Backends only find the index, so that their messages cannot differ.

import { readKey } from '../curve/keys.js';
import type { CurveShape } from '../curve/shape.js';
import type { CellSource } from './cells.js';
import { coordinate } from './layout.js';

/** Without a grid, the points are positions. */
export function invalidPoint(source: CellSource | Pick<CellSource, 'view'>, index: number): RangeError {
  const { view } = source;
  const values = view.arrays.map((_, axis) => coordinate(view, index, axis));
  const bits = 'grid' in source && source.grid.kind === 'cells' && source.curve.bits;
  const axis = values.findIndex((value, i) =>
    bits ? value < 0 || value >= 2 ** bits[i] : !Number.isFinite(value),
  );
  const expected = bits ? `a cell from 0 to ${2 ** bits[axis] - 1}` : 'a finite position';
  return new RangeError(
    `point ${index}, axis ${axis}: got ${values[axis]}, expected ${expected} (invalid: 'last' accepts such points)`,
  );
}

export function invalidKey(curve: CurveShape, keys: Uint32Array, index: number): RangeError {
  const key = readKey(curve.keyWords, keys, index);
  return new RangeError(`key ${index}: got ${key}, expected a key from 0 to 2^${curve.keyBits} - 1`);
}
