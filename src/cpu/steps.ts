// Whole jobs in slices of some milliseconds. Each generator yields the points done so far, and keeps nothing
// in shared scratch while it waits, so several may run in turns.
import { levelsOf, topWordMask } from '../curve/shape.js';
import type { EncodeJob, KeyJob, SortJob } from '../points/jobs.js';
import { decodeRange } from './decode.js';
import { encodeRange } from './encode.js';
import { simdTakes } from './simd.js';
import { sortRecords } from './sort.js';
import { loadWasm } from './wasm.js';

/** Time follows the bits of the full index, and a little for each axis. */
export function sliceSize(job: EncodeJob | KeyJob): number {
  const isSimd = loadWasm() && !('grid' in job && !simdTakes(job.grid));
  return 128 * Math.ceil((isSimd ? 2 ** 20 : 2 ** 17) / (job.curve.dims * (levelsOf(job.curve) + 8)));
}

function* slices(
  job: EncodeJob | KeyJob,
  from: number,
  run: (start: number, end: number) => void,
): Generator<number, void> {
  const { count } = job;
  const size = sliceSize(job);
  for (let start = from; start < count; start += size) {
    const end = Math.min(start + size, count);
    run(start, end);
    yield end;
  }
}

export function encodeSteps(job: EncodeJob, from: number = 0): Generator<number, void> {
  return slices(job, from, (start, end) => encodeRange(job, start, end));
}

export function decodeSteps(job: KeyJob, from: number = 0): Generator<number, void> {
  return slices(job, from, (start, end) => decodeRange(job, start, end));
}

/** Invalid points share the largest key with any valid points in the last cell, and must follow those. */
export function putInvalidLast({ curve, count, out: { keys, order } }: SortJob, invalid: Uint8Array): void {
  const { keyWords } = curve;
  const topWord = topWordMask(curve);
  let word = keys.length - 1;
  while (word >= 0 && keys[word] === (word % keyWords === keyWords - 1 ? topWord : 0xffffffff)) word--;
  let place = Math.floor(word / keyWords) + 1;
  for (let i = place; i < count; i++) if (!invalid[order[i]]) order[place++] = order[i];
  for (let i = 0; i < count; i++) if (invalid[i]) order[place++] = i;
}

export function* sortSteps(job: SortJob): Generator<number, void> {
  const { curve, count, out } = job;
  if (count === 0) return;
  const { keyWords } = curve;
  const encoding: EncodeJob = { ...job, out: out.keys };
  let invalid: Uint8Array | undefined;
  const markInvalid = (index: number): void => {
    invalid ??= new Uint8Array(count);
    invalid[index] = 1;
  };
  // Encoding counts for the first quarter of the progress.
  for (const done of slices(encoding, 0, (start, end) => encodeRange(encoding, start, end, markInvalid))) {
    yield Math.floor(done / 4);
  }
  for (const done of sortRecords({ keyWords, keys: out.keys, order: out.order }, curve.keyBits)) {
    if (done < count) yield Math.floor((count + 3 * done) / 4);
  }
  if (invalid) putInvalidLast(job, invalid);
  yield count;
}
