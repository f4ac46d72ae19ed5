import { sortSteps } from '../cpu/steps.js';
import type { SortJob } from '../points/jobs.js';
import { part } from '../threads/steps.js';
import type { Call } from './call.js';

export function sortOnCpu(call: Call, job: SortJob, _isFresh?: boolean): Promise<void> {
  return call.run(part(0, 0, sortSteps(job, call.threads)));
}
