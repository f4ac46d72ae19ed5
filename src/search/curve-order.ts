// The order of a tree's points, and of a batch's queries.
import { sortOnThreads } from '../cpu/threaded.js';
import { alongCurve, type Method, sortCrowds } from '../order/along-curve.js';
import { PATH } from '../order/spatial-order.js';
import { inBlocks } from '../order/steps.js';
import type { SortJob } from '../points/jobs.js';
import type { PointView } from '../points/layout.js';
import type { Steps, Threads } from '../threads/steps.js';

/** As `spatialOrder`, without its last step. That shortens the path, which on a scan costs more than a search gains. */
export const BY_KEYS: Method = {
  sortOf: PATH.sortOf,
  *finish() {},
  crowdTask: {
    name: 'treeCrowds',
    open: (job) => inBlocks(job, (...block) => sortCrowds(BY_KEYS, ...block)),
  },
};

/** Input indices along the curve, with the points that are not finite last. Outliers get a curve of their own. */
export function* curveOrder(view: PointView, threads: Threads): Steps<Uint32Array> {
  if (view.count === 0) return new Uint32Array(0);
  const context = { threads, method: BY_KEYS, sort: (job: SortJob) => sortOnThreads(job, threads) };
  return (yield* alongCurve(context, { view, invalid: 'last' })).order;
}
