// Whole calls on points, from the bounds on.
import { topWordMask } from '../curve/shape.js';
import {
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
import { mapSteps, threadsFor } from './map.js';
import { copyRecords, type Records } from './records.js';
import { sortRecordSteps } from './threaded-sort.js';
import { shareView } from './views.js';

/** The share of a sort's time that its encoding takes. */
const ENCODE_SHARE = 0.25;

function* gridSteps<Out>(request: PointRequest<Out>, threads: Threads): Steps<PointJob & { out: Out }> {
  if (!needsBounds(request)) return withGrid(request, findBounds);
  const bounds = yield* part(0, 0, boundsSteps(request.view, threads));
  return withGrid(request, () => bounds);
}

export function* encodeSteps(request: PointRequest<Uint32Array>, threads: Threads = ONE_THREAD): Steps {
  yield* mapSteps(yield* gridSteps(request, threadsFor(request, threads)), threads);
}

/** Invalid points share the largest key with any valid points in the last cell, and must follow those. */
function putInvalidLast({ curve, count, out: { keys, order } }: SortJob, invalid: Uint8Array): void {
  const { keyWords } = curve;
  const topWord = topWordMask(curve);
  let word = keys.length - 1;
  while (word >= 0 && keys[word] === (word % keyWords === keyWords - 1 ? topWord : 0xffffffff)) word--;
  let place = Math.floor(word / keyWords) + 1;
  for (let i = place; i < count; i++) if (!invalid[order[i]]) order[place++] = order[i];
  for (let i = 0; i < count; i++) if (invalid[i]) order[place++] = i;
}

/** `out`, if all threads can write to it. */
function recordsFor(threads: Threads, out: Records): Records {
  if (!threads.sharesMemory || (isShared(out.keys) && isShared(out.order))) return out;
  const [keys, order] = [out.keys, out.order].map(({ length }) => threads.allocate(Uint32Array, length));
  return { ...out, keys, order };
}

export function* sortSteps(request: SortJob | PointRequest<SortResult>, given: Threads = ONE_THREAD): Steps {
  const { curve, count } = request;
  if (count === 0) return;
  const out: Records = { keyWords: curve.keyWords, ...request.out };
  const threads = threadsFor({ ...request, out: out.keys }, given);
  const view = yield* part(0, 0, shareView(threads, request.view));
  const job = 'grid' in request ? request : yield* gridSteps({ ...request, view }, threads);
  const records = recordsFor(threads, out);
  let invalid: Uint8Array | undefined;
  const markInvalid = (index: number): void => {
    invalid ??= new Uint8Array(count);
    invalid[index] = 1;
  };
  yield* part(0, ENCODE_SHARE, mapSteps({ ...job, view, out: records.keys }, threads, markInvalid));
  for (const [axis, array] of view.arrays.entries()) {
    if (array.buffer !== request.view.arrays[axis].buffer) threads.free(array);
  }
  const copyOut = (start: number, end: number): void => copyRecords(records, start, end, out, start);
  yield* part(
    ENCODE_SHARE,
    1,
    sortRecordSteps(records, curve.keyBits, threads, records === out ? undefined : copyOut),
  );
  if (records !== out) for (const array of [records.keys, records.order]) threads.free(array);
  if (invalid) putInvalidLast(job, invalid);
  yield 1;
}
