import { findBounds } from '../cpu/bounds.js';
import { sortSteps } from '../cpu/steps.js';
import { invalidPoint } from '../points/faults.js';
import type { Points } from '../points/layout.js';
import { alongCurve, type Step } from './along-curve.js';
import { tighten } from './chunks/chunks.js';
import { type OrderJob, orderJob, type SpatialOrderOptions } from './job.js';
import { pick } from './pick.js';

/** The share of the progress that a sort reports. */
export const SORT_SHARE = 0.2;

/** Gives each run's points their input order. */
function sortWithinRuns(order: Uint32Array, count: number, chunk: number): void {
  const runOf = new Uint32Array(count);
  for (let i = 0; i < order.length; i++) runOf[order[i]] = 1 + i / chunk;
  const next = new Uint32Array(Math.ceil(order.length / chunk)).map((_, run) => run * chunk);
  for (let index = 0; index < count; index++) if (runOf[index]) order[next[runOf[index] - 1]++] = index;
}

/** Passes the steps on, with places as progress: all `count` of them make the part from `from` to `to` of it. */
function* staged<Result>(
  steps: Generator<Step, Result>,
  count: number,
  from: number,
  to: number,
): Generator<Step, Result> {
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    yield typeof step.value === 'number' ? Math.floor(from * count + (to - from) * step.value) : step.value;
  }
}

/**
 * The whole work, in slices of some milliseconds. It yields its progress in points, which may step back, and
 * sorts that the caller must do before it goes on. So any backend that sorts gives the same order.
 */
export function* orderSteps({ view, chunk, within, invalid }: OrderJob): Generator<Step, Uint32Array> {
  const { count } = view;
  if (count === 0) return new Uint32Array();
  const half = chunk ? 0.3 : 0.99;
  const { order, body, valid } = yield* staged(alongCurve(view), count, SORT_SHARE, half);
  if (valid < count && invalid === 'throw') throw invalidPoint({ view }, order[valid]);
  if (chunk) {
    const isWalked = within === 'path';
    yield* staged(tighten(view, body, chunk, isWalked), count, half, 0.99);
    // The first outliers fill up the body's last run.
    const far = order.subarray(chunk * Math.ceil(body.order.length / chunk), valid);
    yield* staged(
      tighten(view, { order: far, bounds: findBounds(pick(view, far)) }, chunk, isWalked),
      count,
      0.99,
      0.99,
    );
  }
  if (chunk && within === 'input') sortWithinRuns(order.subarray(0, valid), count, chunk);
  return order;
}

/**
 * An order that keeps near points near each other, on any data: `order[i]` is the input index of the i-th point.
 * Any array holds positions. The order is the same on every run and backend, but may improve between releases.
 */
export function spatialOrder(points: Points, options: SpatialOrderOptions = {}): Uint32Array {
  const job = orderJob('spatialOrder', points, options);
  const { count } = job.view;
  let reported = 0;
  const report = (done: number): void => {
    if (done > reported) options.onProgress?.(done, count);
    reported = Math.max(reported, done);
    options.signal?.throwIfAborted();
  };
  const steps = orderSteps(job);
  let step = steps.next();
  for (; !step.done; step = steps.next()) {
    if (typeof step.value === 'number') report(step.value);
    else for (const done of sortSteps(step.value)) report(Math.floor(SORT_SHARE * done));
  }
  report(count);
  return step.value;
}
