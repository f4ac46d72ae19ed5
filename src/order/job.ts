// The arguments of the calls that take positions and no curve, checked.
import { checkChoice, checkInteger } from '../base/checks.js';
import { checkOptions } from '../base/options.js';
import { MAX_DIMS } from '../curve/shape.js';
import { type CallOptions, checkCall } from '../points/jobs.js';
import { hasColumns, type LayoutOptions, type Points, type PointView, viewPoints } from '../points/layout.js';

export interface PositionOptions extends LayoutOptions, CallOptions {
  /** 1 to 32. Default 3, or the number of columns. */
  dims?: number;
  /** For a point with NaN or infinity: throw (default), or put it last. `thin` then drops it. */
  invalid?: 'throw' | 'last';
}

export interface SpatialOrderOptions extends PositionOptions {
  /** Makes each run of this many points a tight box. */
  chunk?: number;
  /** The order inside a run: a short `'path'` (default), or that of the `'input'`. It needs `chunk`. */
  within?: 'path' | 'input';
}

export interface PositionJob {
  view: PointView;
  invalid: 'throw' | 'last';
}

export interface OrderJob extends PositionJob {
  chunk?: number;
  within: 'path' | 'input';
}

/** `own` names the options that only this call takes. */
export function positionJob(
  call: string,
  points: Points,
  options: PositionOptions,
  own: string[] = [],
): PositionJob {
  checkOptions(call, options, ['dims', 'stride', 'offset', ...own, 'invalid', 'signal', 'onProgress']);
  checkCall(options);
  const invalid = checkChoice('invalid', options.invalid, ['throw', 'last'] as const);
  const dims =
    options.dims ?? (hasColumns(points) && Array.isArray(points.columns) ? points.columns.length : 3);
  return { view: viewPoints(points, checkInteger('dims', dims, 1, MAX_DIMS), options), invalid };
}

export function orderJob(call: string, points: Points, options: SpatialOrderOptions): OrderJob {
  const job = positionJob(call, points, options, ['chunk', 'within']);
  const chunk = options.chunk === undefined ? undefined : checkInteger('chunk', options.chunk, 1);
  const within = checkChoice('within', options.within, ['path', 'input'] as const);
  if (within === 'input' && !chunk) {
    throw new TypeError("within: 'input' needs chunk, the number of points in a run");
  }
  return { ...job, chunk, within };
}
