import type { OrderJob } from '../order/job.js';
import { orderSteps, SORT_SHARE } from '../order/spatial-order.js';
import type { CallOptions, SortJob } from '../points/jobs.js';
import type { Call } from './call.js';

/** Milliseconds of work between two turns of the event loop. */
const SLICE = 8;

/** `spatialOrder` within a call: `sort` does the keying and sorting, and this thread the rest. */
export async function orderInCall(
  call: Call,
  job: OrderJob,
  sort: (job: SortJob, options: CallOptions) => Promise<void>,
): Promise<Uint32Array> {
  const onProgress = (done: number): void => call.report(Math.floor(SORT_SHARE * done));
  const steps = orderSteps(job);
  for (let due = performance.now() + SLICE; ; ) {
    const step = steps.next();
    if (step.done) return step.value;
    if (typeof step.value === 'number' && performance.now() < due) continue;
    await (typeof step.value === 'number'
      ? call.run([step.value])
      : sort(step.value, { signal: call.signal, onProgress }));
    due = performance.now() + SLICE;
  }
}
