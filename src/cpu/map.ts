// Points to keys, or keys to cells, in blocks.
import type { NumberArray } from '../base/arrays.js';
import { levelsOf } from '../curve/shape.js';
import type { EncodeJob, KeyJob, PointRequest } from '../points/jobs.js';
import { copyArray, isShared, typeOf } from '../threads/memory.js';
import { type ByCopy, ONE_THREAD, type Steps, type Task, type Threads } from '../threads/steps.js';
import { decodeRange } from './decode.js';
import { encodeRange } from './encode.js';
import { simdTakes } from './simd.js';
import { arraysOf, isWorthCopying, sliceView, withArrays } from './views.js';
import { loadWasm } from './wasm.js';

type MapJob = EncodeJob | KeyJob;

/** A block as a job of its own, on its way back from a worker. */
interface MappedCopy {
  job: MapJob;
  invalid: number[];
}

/** Fewer blocks than this are not worth a worker's time. */
const FEW_BLOCKS = 4;

/** About half a millisecond. Time follows the bits of the full index, and a little for each axis. */
function blockSize(job: MapJob | PointRequest<unknown>): number {
  const isSimd = loadWasm() && !('grid' in job && !simdTakes(job.grid));
  return 128 * Math.ceil((isSimd ? 2 ** 16 : 2 ** 13) / (job.curve.dims * (levelsOf(job.curve) + 8)));
}

/** `threads`, unless the job is too small for them. */
export function threadsFor(job: MapJob | PointRequest<unknown>, threads: Threads): Threads {
  return threads.count > 1 && job.count >= FEW_BLOCKS * blockSize(job) ? threads : ONE_THREAD;
}

/** Returns the invalid points that were accepted. */
function mapRange(job: MapJob, start: number, end: number): number[] {
  const invalid: number[] = [];
  if ('view' in job) encodeRange(job, start, end, (index) => invalid.push(index));
  else decodeRange(job, start, end);
  return invalid;
}

export const mapTask: Task<{ job: MapJob; size: number }, number[]> = {
  name: 'map',
  open:
    ({ job, size }) =>
    (block) =>
      mapRange(job, block * size, Math.min((block + 1) * size, job.count)),
};

export const copiedMapTask: Task<undefined, MappedCopy, MapJob> = {
  name: 'copied map',
  open: () => (job) => ({ job, invalid: mapRange(job, 0, job.count) }),
};

/** For arrays that are not shared. They are read or written once, so a copy of the whole would gain nothing. */
function mapByCopy(
  job: MapJob,
  size: number,
  onInvalid?: (index: number) => void,
): ByCopy<MapJob, MappedCopy> {
  const { keyWords } = job.curve;
  const width = job.out.length / job.count;
  /** The memory of copies that have come back, in the order of `send`. New memory would cost more than the copying. */
  const spare: ArrayBufferLike[] = [];
  const roomFor = <T extends NumberArray>(array: T): T => {
    if (isShared(array)) return array;
    const buffer = spare.shift();
    return buffer
      ? Reflect.construct(typeOf(array), [buffer, 0, array.length])
      : new (typeOf(array))(array.length);
  };
  const copyOf = <T extends NumberArray>(array: T): T => {
    const copy = roomFor(array);
    if (copy !== array) copyArray(copy, array);
    return copy;
  };
  return {
    task: copiedMapTask,
    send(block) {
      const [start, end] = [block * size, Math.min((block + 1) * size, job.count)];
      const own = { count: end - start, out: roomFor(job.out.subarray(start * width, end * width)) };
      if ('keys' in job)
        return { ...job, ...own, keys: copyOf(job.keys.subarray(start * keyWords, end * keyWords)) };
      const view = sliceView(job.view, start, end);
      return { ...job, ...own, view: withArrays(view, arraysOf(view).map(copyOf)) };
    },
    receive(block, { job: copy, invalid }) {
      if (!isShared(copy.out)) job.out.set(copy.out, block * size * width);
      for (const index of invalid) onInvalid?.(block * size + index);
      if (copy.count < size) return;
      for (const array of [copy.out, ...('keys' in copy ? [copy.keys] : arraysOf(copy.view))]) {
        if (!isShared(array)) spare.push(array.buffer);
      }
    },
  };
}

/** Fills `job.out`. `onInvalid` hears of each invalid point that is accepted, in any order. */
export function mapSteps(
  job: MapJob,
  threads: Threads = ONE_THREAD,
  onInvalid?: (index: number) => void,
): Steps {
  const size = blockSize(job);
  const canCopy = threads.count > 1 && ('keys' in job || isWorthCopying(job.view));
  return threadsFor(job, threads).run({
    task: mapTask,
    args: { job, size },
    blocks: Math.ceil(job.count / size),
    finish(_, invalid) {
      for (const index of invalid) onInvalid?.(index);
    },
    byCopy: canCopy ? mapByCopy(job, size, onInvalid) : undefined,
  });
}
