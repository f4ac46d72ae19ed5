import { boundsSteps } from '../cpu/bounds.js';
import type { Points } from '../points/layout.js';
import { finishSteps } from '../points/progress.js';
import { unshare } from '../threads/memory.js';
import { part, type Steps } from '../threads/steps.js';
import { aligned } from './align.js';
import { alongCurve, type Method, sortCrowds } from './along-curve.js';
import { tighten } from './chunks/chunks.js';
import { type OrderJob, orderJob, type SpatialOrderOptions } from './job.js';
import { curveSort, filledGrid } from './keying.js';
import { inBlocks, type OrderBackend, THIS_THREAD } from './steps.js';
import { untangle } from './untangle.js';

/**
 * With chunks, outliers go last only if some are this many extents away. A run of outliers may have a box around
 * all the rest, which is worth it for noise, and not for a map's islands.
 */
const CHUNK_FAR = 16;

export const PATH: Method = {
  *sortOf(threads, points, bounds) {
    const turned = yield* aligned(threads, points, bounds);
    const [view, box] = turned ? [turned, yield* boundsSteps(turned, threads)] : [points, bounds];
    return curveSort(threads, view, filledGrid(view, box));
  },
  finish: (threads, { view }, span) => untangle(threads, view, span),
  crowdTask: { name: 'pathCrowds', open: (job) => inBlocks(job, (...block) => sortCrowds(PATH, ...block)) },
};

/** Gives each run's points their input order. */
function sortWithinRuns(order: Uint32Array, count: number, chunk: number): void {
  const runOf = new Uint32Array(count);
  for (let i = 0; i < order.length; i++) runOf[order[i]] = 1 + i / chunk;
  const next = new Uint32Array(Math.ceil(order.length / chunk)).map((_, run) => run * chunk);
  for (let index = 0; index < count; index++) if (runOf[index]) order[next[runOf[index] - 1]++] = index;
}

/** The order is in the backend's scratch. */
function* findOrder(job: OrderJob, backend: OrderBackend): Steps<Uint32Array> {
  const { view, chunk, within } = job;
  const { threads } = backend;
  if (view.count === 0) return new Uint32Array();
  const context = { ...backend, method: PATH, leastFar: chunk && CHUNK_FAR };
  const half = chunk ? 0.25 : 1;
  const { order, body, valid, keyed } = yield* part(0, half, alongCurve(context, job));
  if (chunk) {
    const args = { view, chunk, isWalked: within === 'path' };
    yield* part(half, 1, tighten(threads, { ...args, order: order.subarray(0, body), keyed }));
    // The first outliers fill up the body's last run.
    yield* tighten(threads, { ...args, order: order.subarray(chunk * Math.ceil(body / chunk), valid) });
    if (!args.isWalked) sortWithinRuns(order.subarray(0, valid), view.count, chunk);
  }
  return order;
}

export function* orderSteps(job: OrderJob, backend: OrderBackend): Steps<Uint32Array> {
  return yield* unshare(yield* findOrder(job, backend));
}

/**
 * An order that keeps near points near each other, on any data: `order[i]` is the input index of the i-th point.
 * `points` is interleaved, or `{ columns }`, and any array holds positions, in one unit on all axes. The order is the
 * same on every run and backend, but may improve between releases. A point with NaN or infinity is a `RangeError`,
 * unless `invalid` is `'last'`, and an unknown option is a `TypeError`.
 */
export function spatialOrder(points: Points, options: SpatialOrderOptions = {}): Uint32Array {
  const job = orderJob('spatialOrder', points, options);
  return finishSteps(findOrder(job, THIS_THREAD), job.view.count, options);
}
