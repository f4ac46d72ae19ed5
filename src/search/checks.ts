// The arguments that an index and a batch have in common.
import { arrayType, checkAttached } from '../base/arrays.js';
import { checkInteger, show } from '../base/checks.js';
import { MAX_DIMS } from '../curve/shape.js';
import { hasColumns, type LayoutOptions, type PointView, viewPoints } from '../points/layout.js';
import { type Coordinates, checkSize } from './sorted.js';

export interface IndexOptions extends LayoutOptions {
  /** From 1 to 32. Default 3, or the number of columns. */
  dims?: number;
  /** For a point with NaN or infinity: throw (default), or leave it out of every answer. */
  invalid?: 'throw' | 'last';
}

export const INDEX_OPTIONS: readonly string[] = ['dims', 'stride', 'offset', 'invalid'];

export function viewPositions(positions: unknown, options: IndexOptions): PointView {
  const columns = hasColumns(positions) && Array.isArray(positions.columns) ? positions.columns.length : 3;
  return checkSize(
    viewPoints(positions, checkInteger('dims', options.dims ?? columns, 1, MAX_DIMS), options),
  );
}

export function checkDistance(name: string, value: unknown): number {
  if (typeof value === 'number' && value >= 0) return value;
  const Fault = typeof value === 'number' ? RangeError : TypeError;
  throw new Fault(`${name} must be a number of 0 or more, got ${show(value)}`);
}

export function checkFloats(name: string, value: unknown): Coordinates {
  if (/^Float(32|64)/.test(arrayType(value) ?? '')) return checkAttached(name, value as Coordinates);
  throw new TypeError(`${name} must be a Float32Array or a Float64Array, got ${show(value)}`);
}
