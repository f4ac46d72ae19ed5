// The arguments of `spatialOrder` and `chunkBounds`, checked.
import { checkChoice, checkInteger } from '../base/checks.js';
import { checkOptions } from '../base/options.js';
import { MAX_DIMS } from '../curve/shape.js';
import { type CallOptions, checkCall } from '../points/jobs.js';
import { hasColumns, type LayoutOptions, type Points, type PointView, viewPoints } from '../points/layout.js';

export interface SpatialOrderOptions extends LayoutOptions, CallOptions {
  /** 1 to 32. Default 3, or the number of columns. */
  dims?: number;
  /** Makes each run of this many points a tight box. */
  chunk?: number;
  /** The order inside a run: a short `'path'` (default), or that of the `'input'`. It needs `chunk`. */
  within?: 'path' | 'input';
  /** For a point with NaN or infinity: throw (default), or put it last. */
  invalid?: 'throw' | 'last';
}

export interface OrderJob {
  view: PointView;
  chunk?: number;
  within: 'path' | 'input';
  invalid: 'throw' | 'last';
}

const OPTIONS = ['dims', 'stride', 'offset', 'chunk', 'within', 'invalid', 'signal', 'onProgress'];

export function orderJob(call: string, points: Points, options: SpatialOrderOptions): OrderJob {
  checkOptions(call, options, OPTIONS);
  checkCall(options);
  const chunk = options.chunk === undefined ? undefined : checkInteger('chunk', options.chunk, 1);
  const within = checkChoice('within', options.within, ['path', 'input'] as const);
  if (within === 'input' && !chunk) {
    throw new TypeError("within: 'input' needs chunk, the number of points in a run");
  }
  const invalid = checkChoice('invalid', options.invalid, ['throw', 'last'] as const);
  const dims =
    options.dims ?? (hasColumns(points) && Array.isArray(points.columns) ? points.columns.length : 3);
  const view = viewPoints(points, checkInteger('dims', dims, 1, MAX_DIMS), options);
  return { view, chunk, within, invalid };
}
