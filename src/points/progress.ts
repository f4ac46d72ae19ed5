import { runSync, type Steps } from '../threads/steps.js';
import type { CallOptions } from './jobs.js';

/** Does all of `steps` at once, as a plain call on `count` points with these options. */
export function finishSteps<Result>(
  steps: Steps<Result>,
  count: number,
  { signal, onProgress }: CallOptions,
): Result {
  let reported = 0;
  const report = (done: number): void => {
    if (done > reported) onProgress?.(done, count);
    reported = Math.max(reported, done);
    signal?.throwIfAborted();
  };
  const result = runSync(steps, (share) => report(Math.min(Math.floor(share * count), count - 1)));
  report(count);
  return result;
}
