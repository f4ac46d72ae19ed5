// What the steps of `spatialOrder`, `thin` and `detailOrder` run on. Every backend gives the same result.
import { findBounds } from '../cpu/bounds.js';
import { sortSteps } from '../cpu/steps.js';
import type { Bounds } from '../curve/box.js';
import type { CallOptions, SortJob } from '../points/jobs.js';
import type { PointView } from '../points/layout.js';
import { ONE_THREAD, runSync, type Steps, type Task, type Threads } from '../threads/steps.js';

export interface OrderBackend {
  threads: Threads;
  sort(job: SortJob): Steps;
}

export const THIS_THREAD: OrderBackend = {
  threads: ONE_THREAD,
  *sort(job) {
    for (const done of sortSteps(job)) yield done / job.count;
  },
};

// biome-ignore lint/correctness/useYield: one step
export function* boundsSteps(view: PointView, _threads: Threads): Steps<Bounds> {
  return findBounds(view);
}

/** Points in a block of a pass: about a millisecond's work. */
export const BLOCK: number = 1 << 16;

export type PassTask<Args, Result = void> = Task<{ args: Args; count: number }, Result>;

/** Opens a `PassTask`, whose `run` takes the points from `start` to `end`. */
export function inBlocks<Args, Result>(
  { args, count }: { args: Args; count: number },
  run: (args: Args, start: number, end: number) => Result,
): (block: number) => Result {
  return (block) => run(args, block * BLOCK, Math.min((block + 1) * BLOCK, count));
}

/** Runs a task on `count` points, and returns the result of each block. */
export function* pass<Args, Result>(
  threads: Threads,
  task: PassTask<Args, Result>,
  args: Args,
  count: number,
): Steps<Result[]> {
  const results: Result[] = [];
  const finish = (block: number, result: Result): void => {
    results[block] = result;
  };
  yield* threads.run({ task, args: { args, count }, blocks: Math.ceil(count / BLOCK), finish });
  return results;
}

/** Does the steps of a plain call on `count` points. Their shares may step back, but its progress does not. */
export function runCall<Result>(steps: Steps<Result>, count: number, options: CallOptions): Result {
  let reported = 0;
  const report = (done: number): void => {
    if (done > reported) options.onProgress?.(done, count);
    reported = Math.max(reported, done);
    options.signal?.throwIfAborted();
  };
  const result = runSync(steps, (share) => report(Math.min(Math.floor(share * count), count - 1)));
  report(count);
  return result;
}
