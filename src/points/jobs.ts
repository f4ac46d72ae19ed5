// A call's arguments, checked once, in the form that both backends take.

import { arrayType, outputArray } from '../base/arrays.js';
import { checkChoice, checkObject, show } from '../base/checks.js';
import { warnOfTypos } from '../base/options.js';
import { type Bounds, type BoundsLike, checkBounds } from '../curve/box.js';
import { type Curve, checkCurve } from '../curve/curve.js';
import { checkKernel, type Direction, type Kernel } from '../curve/kernels.js';
import { countKeys } from '../curve/keys.js';
import type { CurveShape } from '../curve/shape.js';
import type { CellSource } from './cells.js';
import { axes32, axes64, FITS, type Fit, type Grid } from './grid.js';
import {
  hasFloats,
  isFloat32,
  type LayoutOptions,
  type Points,
  type PointView,
  viewPoints,
} from './layout.js';

export interface CallOptions {
  /** Ends the call between two blocks of work, with `signal.reason` as its error. */
  signal?: AbortSignal;
  /** Called as the work advances; both numbers count points. */
  onProgress?: (done: number, total: number) => void;
}

export interface BatchOptions extends CallOptions {
  /** The WGSL kernel. The CPU path checks that the curve has it, then takes its own fastest way. */
  kernel?: Kernel | 'auto';
}

export interface PointOptions extends BatchOptions, LayoutOptions {
  /** Default: those of the finite points. With `bounds`, an integer array holds positions too. */
  bounds?: BoundsLike;
  /** Default `'uniform'`: cells are cubes. */
  fit?: Fit;
  /** For NaN, infinity or a cell off the grid: throw (default), or give it the largest key and sort it last. */
  invalid?: 'throw' | 'last';
}

/** The options of `encodeSync` and `engine.encode`. */
export interface EncodeOptions extends PointOptions {
  /** Filled in place of a new array: exactly `curve.keyWords` words a point. */
  out?: Uint32Array;
}

/** The options of the calls that take keys. */
export interface DecodeOptions extends BatchOptions {
  /** Filled in place of a new array of the same length. */
  out?: Uint32Array;
}

/** Points in the order of their keys. */
export interface SortResult {
  /** `order[i]` is the input index of the i-th point along the curve. */
  order: Uint32Array;
  /** The keys in sorted order, `curve.keyWords` words each, least significant first. */
  keys: Uint32Array;
}

/** The options of `sortSync` and `engine.sort`. */
export interface SortOptions extends PointOptions {
  /** Filled in place of new arrays. One array alone is taken for `order`. */
  out?: Partial<SortResult> | Uint32Array;
}

export interface PointJob extends CellSource {
  count: number;
  kernel: Kernel | 'auto';
  invalid: 'throw' | 'last';
}

/** A job before its grid is known, since finding the bounds is work that threads can share. */
export interface PointRequest<Out> extends Omit<PointJob, 'grid'> {
  fit: Fit;
  bounds?: Bounds;
  out: Out;
}

export interface EncodeJob extends PointJob {
  out: Uint32Array;
}

export interface SortJob extends PointJob {
  out: SortResult;
}

/** Keys of `curve` to cells or, given a `target` over the same grid, to that curve's keys. */
export interface KeyJob {
  curve: CurveShape;
  target?: CurveShape;
  keys: Uint32Array;
  count: number;
  kernel: Kernel | 'auto';
  out: Uint32Array;
}

type FindBounds = (view: PointView) => Bounds;

/** `order` holds 32-bit indices. */
const MAX_SORT_COUNT = 2 ** 32 - 1;

const MEANT_OUT = { indices: 'order', indexes: 'order', index: 'order', permutation: 'order', codes: 'keys' };

export function checkCall(options: CallOptions): void {
  checkObject(options, 'options must be an object');
  const { signal, onProgress } = options;
  if (onProgress !== undefined && typeof onProgress !== 'function') {
    throw new TypeError(`onProgress must be a function, got ${show(onProgress)}`);
  }
  if (signal !== undefined && typeof signal?.throwIfAborted !== 'function') {
    throw new TypeError(`signal must be an AbortSignal, got ${show(signal)}`);
  }
  signal?.throwIfAborted();
}

export function checkBatch(curve: Curve, direction: Direction, options: BatchOptions): Kernel | 'auto' {
  checkCurve(curve);
  checkCall(options);
  return checkKernel(curve, direction, options.kernel);
}

/** Whether the grid depends on the points' own bounds. */
export function needsBounds({ view, bounds }: PointRequest<unknown>): boolean {
  return bounds === undefined && hasFloats(view);
}

/** `findBounds` is called only if the request needs them. */
export function withGrid<Out>(request: PointRequest<Out>, findBounds: FindBounds): PointJob & { out: Out } {
  const { curve, view, fit } = request;
  const bounds = needsBounds(request) ? findBounds(view) : request.bounds;
  if (!bounds) return { ...request, grid: { kind: 'cells' } };
  const grid: Grid =
    isFloat32(view) && fit !== 'gis'
      ? { kind: 'f32', axes: axes32(curve, bounds, fit) }
      : { kind: 'f64', axes: axes64(curve, bounds, fit) };
  return { ...request, grid };
}

function pointRequest<Out>(
  curve: Curve,
  points: Points,
  options: PointOptions,
  outputFor: (view: PointView) => Out,
): PointRequest<Out> {
  const kernel = checkBatch(curve, 'encode', options);
  const invalid = checkChoice('invalid', options.invalid, ['throw', 'last'] as const);
  const view = viewPoints(points, curve.dims, options);
  const out = outputFor(view);
  const fit = checkChoice('fit', options.fit, FITS);
  const bounds = options.bounds === undefined ? undefined : checkBounds(options.bounds, curve.dims);
  return { curve, view, count: view.count, kernel, invalid, out, fit, bounds };
}

export function encodeRequest(
  curve: Curve,
  points: Points,
  options: EncodeOptions,
): PointRequest<Uint32Array> {
  return pointRequest(curve, points, options, (view) =>
    outputArray<Uint32Array>(Uint32Array, view.count * curve.keyWords, options.out, view.arrays),
  );
}

export function encodeJob(
  curve: Curve,
  points: Points,
  options: EncodeOptions,
  findBounds: FindBounds,
): EncodeJob {
  return withGrid(encodeRequest(curve, points, options), findBounds);
}

export function sortJob(curve: Curve, points: Points, options: SortOptions, findBounds: FindBounds): SortJob {
  return withGrid(sortRequest(curve, points, options), findBounds);
}

export function sortRequest(curve: Curve, points: Points, options: SortOptions): PointRequest<SortResult> {
  return pointRequest(curve, points, options, ({ count, arrays }) => {
    if (count > MAX_SORT_COUNT)
      throw new RangeError(`a sort takes at most ${MAX_SORT_COUNT} points, got ${count}`);
    const given = options.out;
    const isPair = show(given) === 'Object' && !arrayType(given);
    const out = (isPair ? given : { order: given }) as Partial<SortResult>;
    if (isPair) warnOfTypos("a sort's out", out, ['order', 'keys'], MEANT_OUT);
    const order = outputArray<Uint32Array>(Uint32Array, count, out.order, arrays, 'out.order');
    const length = count * curve.keyWords;
    return {
      order,
      keys: outputArray<Uint32Array>(Uint32Array, length, out.keys, [...arrays, order], 'out.keys'),
    };
  });
}

/** `options.kernel` names the kernel of `curve`, which the job runs in `direction`. */
export function keyJob(
  curve: Curve,
  direction: Direction,
  keys: Uint32Array,
  options: DecodeOptions,
  other?: (curve: Curve) => Curve,
): KeyJob {
  const kernel = checkBatch(curve, direction, options);
  const count = countKeys(curve, keys);
  const out = outputArray<Uint32Array>(Uint32Array, other ? keys.length : count * curve.dims, options.out, [
    keys,
  ]);
  const [source, target] =
    direction === 'decode' ? [curve, other?.(curve)] : [other?.(curve) ?? curve, curve];
  return { curve: source, target, keys, count, kernel, out };
}
