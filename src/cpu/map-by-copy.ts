// Blocks of points or keys, copied to a worker and back. They are read or written once, so a shared copy of the
// whole would gain nothing.
import type { NumberArray } from '../base/arrays.js';
import { copyArray, isShared, typeOf } from '../threads/memory.js';
import type { ByCopy, Task } from '../threads/steps.js';
import { type MapJob, mapRange } from './map.js';
import { arraysOf, sliceView, withArrays } from './views.js';

/** A block as a job of its own, on its way back from a worker. */
interface MappedCopy {
  job: MapJob;
  invalid: number[];
}

export const copiedMapTask: Task<undefined, MappedCopy, MapJob> = {
  name: 'copied map',
  open: () => (job) => ({ job, invalid: mapRange(job, 0, job.count) }),
};

export function mapByCopy(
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
