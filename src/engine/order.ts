import type { OrderJob } from '../order/job.js';
import { orderSteps } from '../order/spatial-order.js';
import { THIS_THREAD } from '../order/steps.js';
import type { SortJob } from '../points/jobs.js';
import type { Call } from './call.js';

export function orderInCall(
  call: Call,
  job: OrderJob,
  _sort: (job: SortJob) => unknown,
): Promise<Uint32Array> {
  return call.silent().run(orderSteps(job, THIS_THREAD));
}
