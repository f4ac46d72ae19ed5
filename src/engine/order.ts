import type { OrderJob } from '../order/job.js';
import { orderSteps } from '../order/spatial-order.js';
import type { OrderBackend } from '../order/steps.js';
import type { CallOptions, SortJob } from '../points/jobs.js';
import { ONE_THREAD, type Steps } from '../threads/steps.js';
import type { Call } from './call.js';

/** Milliseconds of work between two turns of the event loop. */
const SLICE = 8;

type Sort = (job: SortJob, options: CallOptions) => Promise<void>;

/** Runs the steps of `spatialOrder`, `thin` or `detailOrder` on `count` points. `sort` does their sorts. */
export async function stepsInCall<Result>(
  call: Call,
  count: number,
  stepsOn: (backend: OrderBackend) => Steps<Result>,
  sort: Sort,
): Promise<Result> {
  const steps = stepsOn({
    threads: ONE_THREAD,
    *sort(job) {
      yield sort(job, { signal: call.signal });
      yield 1;
    },
  });
  for (let due = performance.now() + SLICE; ; ) {
    const { done, value } = steps.next();
    if (done) return value;
    if (typeof value === 'number' && performance.now() < due) continue;
    await (typeof value === 'number' ? call.run([Math.min(Math.floor(value * count), count - 1)]) : value);
    due = performance.now() + SLICE;
  }
}

export function orderInCall(call: Call, job: OrderJob, sort: Sort): Promise<Uint32Array> {
  return stepsInCall(call, job.view.count, (backend) => orderSteps(job, backend), sort);
}
