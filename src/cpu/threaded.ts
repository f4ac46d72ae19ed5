// Whole calls on an engine's threads, from the bounds on. A program that makes no engine carries none of this.
import {
  type KeyJob,
  needsBounds,
  type PointJob,
  type PointRequest,
  type SortJob,
  type SortResult,
  withGrid,
} from '../points/jobs.js';
import { isShared } from '../threads/memory.js';
import { ONE_THREAD, part, type Steps, type Threads } from '../threads/steps.js';
import { boundsSteps, findBounds } from './bounds.js';
import { type MapJob, mapBlockSize, mapStage } from './map.js';
import { mapByCopy } from './map-by-copy.js';
import { copyRecords, type Records } from './records.js';
import { ENCODE_SHARE, invalidPointsOf, sortSteps } from './steps.js';
import { sortRecordSteps } from './threaded-sort.js';
import { isWorthCopying, shareView } from './views.js';

/** Fewer blocks than this are not worth a worker's time. */
const FEW_BLOCKS = 4;

function threadsFor(job: KeyJob | PointJob | PointRequest<unknown>, threads: Threads): Threads {
  return threads.count > 1 && job.count >= FEW_BLOCKS * mapBlockSize(job) ? threads : ONE_THREAD;
}

function* gridSteps<Out>(request: PointRequest<Out>, threads: Threads): Steps<PointJob & { out: Out }> {
  if (!needsBounds(request)) return withGrid(request, findBounds);
  const bounds = yield* part(0, 0, boundsSteps(request.view, threads));
  return withGrid(request, () => bounds);
}

export function mapOnThreads(job: MapJob, given: Threads, onInvalid?: (index: number) => void): Steps {
  const threads = threadsFor(job, given);
  const stage = mapStage(job, onInvalid);
  if (threads.count === 1 || ('view' in job && !isWorthCopying(job.view))) return threads.run(stage);
  return threads.run({ ...stage, byCopy: mapByCopy(job, stage.args.size, onInvalid) });
}

export function* encodeOnThreads(request: PointRequest<Uint32Array>, threads: Threads): Steps {
  yield* mapOnThreads(yield* gridSteps(request, threadsFor(request, threads)), threads);
}

/** `out`, if all threads can write to it. */
function recordsFor(threads: Threads, out: Records): Records {
  if (!threads.sharesMemory || (isShared(out.keys) && isShared(out.order))) return out;
  const [keys, order] = [out.keys, out.order].map(({ length }) => threads.allocate(Uint32Array, length));
  return { ...out, keys, order };
}

export function* sortOnThreads(request: SortJob | PointRequest<SortResult>, given: Threads): Steps {
  const threads = threadsFor(request, given);
  // The points are read twice, for the bounds and for the keys, so here a shared copy pays.
  const view = yield* part(0, 0, shareView(threads, request.view));
  const job = 'grid' in request ? request : yield* gridSteps({ ...request, view }, threads);
  if (threads.count === 1) return yield* sortSteps(job);

  const out: Records = { keyWords: job.curve.keyWords, ...job.out };
  const keys = threads.sharesMemory ? threads.allocate(Uint32Array, out.keys.length) : out.keys;
  const { mark, putLast } = invalidPointsOf(job);
  yield* part(0, ENCODE_SHARE, mapOnThreads({ ...job, view, out: keys }, threads, mark));
  for (const [axis, array] of view.arrays.entries()) {
    if (array.buffer !== request.view.arrays[axis].buffer) threads.free(array);
  }
  const records = recordsFor(threads, out);
  const copyOut = (start: number, end: number): void => copyRecords(records, start, end, out, start);
  const onSorted = records === out ? undefined : copyOut;
  yield* part(ENCODE_SHARE, 1, sortRecordSteps(records, job.curve.keyBits, threads, onSorted, keys));
  if (keys !== out.keys) threads.free(keys);
  if (records !== out) for (const array of [records.keys, records.order]) threads.free(array);
  putLast();
}
