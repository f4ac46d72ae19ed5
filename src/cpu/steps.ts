// A whole sort of points, on one thread.
import { topWordMask } from '../curve/shape.js';
import type { SortJob } from '../points/jobs.js';
import { part, type Steps } from '../threads/steps.js';
import { mapSteps } from './map.js';
import { sortRecords } from './sort.js';

/** The share of a sort's time that its encoding takes. */
export const ENCODE_SHARE: number = 0.25;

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

/** `mark` takes each invalid point while the keys are made, and `putLast` moves them once the keys are sorted. */
export function invalidPointsOf(job: SortJob): { mark(index: number): void; putLast(): void } {
  let invalid: Uint8Array | undefined;
  return {
    mark(index) {
      invalid ??= new Uint8Array(job.count);
      invalid[index] = 1;
    },
    putLast: () => invalid && putInvalidLast(job, invalid),
  };
}

export function* sortSteps(job: SortJob): Steps {
  const { curve, count, out } = job;
  if (count === 0) return;
  const { mark, putLast } = invalidPointsOf(job);
  yield* part(0, ENCODE_SHARE, mapSteps({ ...job, out: out.keys }, mark));
  yield* part(
    ENCODE_SHARE,
    1,
    sortRecords({ keyWords: curve.keyWords, keys: out.keys, order: out.order }, curve.keyBits),
  );
  putLast();
  yield 1;
}
