// The CPU path as plain calls: no engine and no await.

import { checkInteger, show } from './base/checks.js';
import { findBounds } from './cpu/bounds.js';
import { decodeSteps, encodeSteps, sortSteps } from './cpu/steps.js';
import type { Bounds } from './curve/box.js';
import type { Curve } from './curve/curve.js';
import { MAX_DIMS } from './curve/shape.js';
import {
  type BatchOptions,
  type DecodeOptions,
  type EncodeOptions,
  encodeJob,
  keyJob,
  type SortOptions,
  type SortResult,
  sortJob,
} from './points/jobs.js';
import { hasColumns, type LayoutOptions, type Points, viewPoints } from './points/layout.js';

function finish(steps: Iterable<number>, total: number, { signal, onProgress }: BatchOptions): void {
  for (const done of steps) {
    onProgress?.(done, total);
    signal?.throwIfAborted();
  }
}

/**
 * The key of each point, in input order: `curve.keyWords` words each, least significant first. An integer
 * array holds cells; a float array, or any array given with `bounds`, holds positions.
 */
export function encodeSync(curve: Curve, points: Points, options: EncodeOptions = {}): Uint32Array {
  const job = encodeJob(curve, points, options, findBounds);
  finish(encodeSteps(job), job.count, options);
  return job.out;
}

/** The cell of each key, interleaved: `curve.dims` numbers a key. `keys` is laid out as `encodeSync` gives it. */
export function decodeSync(curve: Curve, keys: Uint32Array, options: DecodeOptions = {}): Uint32Array {
  const job = keyJob(curve, 'decode', keys, options);
  finish(decodeSteps(job), job.count, options);
  return job.out;
}

/**
 * Sorts points along the curve, leaving `points` as it is. `order[i]` is the input index of the i-th point,
 * and `keys` are in sorted order. Points with equal keys keep their input order.
 */
export function sortSync(curve: Curve, points: Points, options: SortOptions = {}): SortResult {
  const job = sortJob(curve, points, options, findBounds);
  finish(sortSteps(job), job.count, options);
  return job.out;
}

/**
 * The bounds of the points whose coordinates are all finite, or zeros if there is none. `layout` is the number
 * of axes, or an object with `dims`, such as a curve. Columns need none.
 */
export function boundsOf(points: Points, layout?: number | (LayoutOptions & { dims: number })): Bounds {
  const options = typeof layout === 'object' && layout !== null ? layout : { dims: layout };
  if (options.dims === undefined && !hasColumns(points)) {
    throw new TypeError(`boundsOf needs the number of axes, as in boundsOf(points, 3), got ${show(layout)}`);
  }
  const dims =
    options.dims ?? (hasColumns(points) && Array.isArray(points.columns) ? points.columns.length : 1);
  return findBounds(viewPoints(points, checkInteger('dims', dims, 1, MAX_DIMS), options as LayoutOptions));
}
