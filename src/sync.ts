// The CPU path as plain calls: no engine and no await.

import { checkInteger, show } from './base/checks.js';
import { warnOfTypos, warnOnce } from './base/options.js';
import { findBounds } from './cpu/bounds.js';
import { mapSteps } from './cpu/map.js';
import { sortSteps } from './cpu/steps.js';
import type { Bounds } from './curve/box.js';
import type { Curve } from './curve/curve.js';
import { MAX_DIMS } from './curve/shape.js';
import {
  type DecodeOptions,
  type EncodeOptions,
  encodeJob,
  keyJob,
  type SortOptions,
  type SortResult,
  sortJob,
} from './points/jobs.js';
import {
  checkInterleaved,
  hasColumns,
  type LayoutOptions,
  type Points,
  viewPoints,
} from './points/layout.js';
import { finishSteps } from './points/progress.js';
import { MEANT, warnOfKeyTypos, warnOfPointTypos } from './points/typos.js';

/**
 * The key of each point, in input order: `curve.keyWords` words each, least significant first. An integer
 * array holds cells; a float array, or any array given with `bounds`, holds positions.
 * @throws RangeError that names the first point with NaN, infinity or a cell off the grid, unless `invalid` is `'last'`.
 */
export function encodeSync(curve: Curve, points: Points, options: EncodeOptions = {}): Uint32Array {
  warnOfPointTypos('encodeSync', options);
  const job = encodeJob(curve, points, options, findBounds);
  finishSteps(mapSteps(job), job.count, options);
  return job.out;
}

/**
 * The cell of each key, interleaved: `curve.dims` numbers a key. `keys` is laid out as `encodeSync` gives it.
 * @throws RangeError that names the first key with more than `curve.keyBits` bits.
 */
export function decodeSync(curve: Curve, keys: Uint32Array, options: DecodeOptions = {}): Uint32Array {
  warnOfKeyTypos('decodeSync', options);
  const job = keyJob(curve, 'decode', keys, options);
  finishSteps(mapSteps(job), job.count, options);
  return job.out;
}

/**
 * Sorts points along the curve, leaving `points` as it is. `order[i]` is the input index of the i-th point,
 * and `keys` are in sorted order. Points with equal keys keep their input order. `points` are read as
 * `encodeSync` reads them.
 * @throws RangeError that names the first invalid point, unless `invalid` is `'last'`.
 */
export function sortSync(curve: Curve, points: Points, options: SortOptions = {}): SortResult {
  warnOfPointTypos('sortSync', options);
  const job = sortJob(curve, points, options, findBounds);
  finishSteps(sortSteps(job), job.count, options);
  return job.out;
}

/**
 * The bounds of the points whose coordinates are all finite, or zeros if there is none. `layout` is the number
 * of axes, or an object with `dims`, such as a curve. Columns need none.
 */
export function boundsOf(
  points: Points,
  layout?: number | (LayoutOptions & { dims: number }),
  ...extra: []
): Bounds {
  const options = typeof layout === 'object' && layout !== null ? layout : { dims: layout };
  // A curve, or a copy of one, has the options of createCurve.
  const ofCurve = 'keyWords' in options ? ['bits', 'variant', 'keyBits'] : [];
  warnOfTypos('boundsOf', options, ['dims', 'stride', 'offset', ...ofCurve], MEANT);
  const [third] = extra as LayoutOptions[];
  if (third?.stride || third?.offset)
    warnOnce('boundsOf ignores its third argument; did you mean { dims, stride, offset } as the second?');
  if (options.dims === undefined && !hasColumns(points)) {
    checkInterleaved(points);
    throw new TypeError(`boundsOf needs the number of axes, as in boundsOf(points, 3), got ${show(layout)}`);
  }
  const dims =
    options.dims ?? (hasColumns(points) && Array.isArray(points.columns) ? points.columns.length : 1);
  return findBounds(viewPoints(points, checkInteger('dims', dims, 1, MAX_DIMS), options as LayoutOptions));
}
