// What the steps of `spatialOrder`, `thin` and `detailOrder` run on. Every backend gives the same result.
import { sortSteps } from '../cpu/steps.js';
import type { SortJob } from '../points/jobs.js';
import { ONE_THREAD, type Steps, type Task, type Threads } from '../threads/steps.js';

export interface OrderBackend {
  threads: Threads;
  sort(job: SortJob): Steps;
}

export const THIS_THREAD: OrderBackend = { threads: ONE_THREAD, sort: (job) => sortSteps(job) };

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
