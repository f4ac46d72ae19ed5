import { arrayType, checkNumberArray, type NumberArray } from '../base/arrays.js';
import { checkInteger, isList, show } from '../base/checks.js';

/** One interleaved array (x, y, z, x, y, z, …), or `{ columns }` with one array an axis, all of one length. */
export type Points = NumberArray | { columns: readonly NumberArray[] };

export interface LayoutOptions {
  /** Elements from one point to the next. Default: the number of axes. */
  stride?: number;
  /** The element at which the first point starts. Default 0. */
  offset?: number;
}

/** Any layout in one form: coordinate `axis` of point `i` is `arrays[axis][offsets[axis] + i * stride]`. */
export interface PointView {
  dims: number;
  count: number;
  stride: number;
  arrays: readonly NumberArray[];
  offsets: readonly number[];
  /** All axes share one array, in neighbouring elements. */
  interleaved: boolean;
}

export function hasColumns(points: unknown): points is { columns: readonly NumberArray[] } {
  return typeof points === 'object' && points !== null && 'columns' in points;
}

function viewColumns(columns: readonly unknown[], dims: number, options: LayoutOptions): PointView {
  if (!Array.isArray(columns))
    throw new TypeError(`columns must be an array of typed arrays, got ${show(columns)}`);
  if (columns.length !== dims) throw new RangeError(`got ${columns.length} columns, expected ${dims}`);
  if (options.stride !== undefined || options.offset !== undefined) {
    throw new RangeError('stride and offset apply to an interleaved array, not to columns');
  }
  const arrays = Array.from(columns, (column, axis) => checkNumberArray(`columns[${axis}]`, column));
  const count = arrays[0].length;
  const odd = arrays.findIndex((array) => array.length !== count);
  if (odd >= 0)
    throw new RangeError(`columns[${odd}] has length ${arrays[odd].length}, but columns[0] has ${count}`);
  return { dims, count, stride: 1, arrays, offsets: arrays.map(() => 0), interleaved: dims === 1 };
}

export function checkLayout(dims: number, options: LayoutOptions): Required<LayoutOptions> {
  return {
    stride: checkInteger('stride', options.stride ?? dims, dims),
    offset: checkInteger('offset', options.offset ?? 0, 0),
  };
}

export function checkInterleaved(points: unknown): NumberArray {
  if (!Array.isArray(points)) return checkNumberArray('points', points);
  const advice = isList(points[0])
    ? 'for an array an axis, pass { columns: [xs, ys] }; for an array a point, flatten them into a Float64Array'
    : 'copy it with Float64Array.from';
  throw new TypeError(`points must be a typed array of numbers, got Array; ${advice}`);
}

export function viewPoints(points: unknown, dims: number, options: LayoutOptions = {}): PointView {
  if (hasColumns(points)) return viewColumns(points.columns, dims, options);
  const array = checkInterleaved(points);
  const { stride, offset } = checkLayout(dims, options);
  if (array.length > 0 && offset > array.length) {
    throw new RangeError(`offset ${offset} is past the end of points, of length ${array.length}`);
  }
  const length = Math.max(0, array.length - offset);
  // The last point may lack its padding, but none of its coordinates.
  const rest = length % stride;
  if (rest > 0 && rest < dims) {
    throw new RangeError(
      `points has length ${array.length}, which leaves the last point ${rest} of its ${dims} coordinates` +
        ` (stride ${stride}, offset ${offset})`,
    );
  }
  const offsets = Array.from({ length: dims }, (_, axis) => offset + axis);
  const arrays = offsets.map(() => array);
  return { dims, count: Math.ceil(length / stride), stride, arrays, offsets, interleaved: true };
}

export function hasFloats(view: PointView): boolean {
  return view.arrays.some((array) => arrayType(array)?.startsWith('Float'));
}

export function isFloat32(view: PointView): boolean {
  return view.arrays.every((array) => arrayType(array) === 'Float32Array');
}

export function coordinate(view: PointView, index: number, axis: number): number {
  return view.arrays[axis][view.offsets[axis] + index * view.stride];
}
