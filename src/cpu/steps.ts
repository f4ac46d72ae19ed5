import type { EncodeJob, KeyJob, SortJob } from '../points/jobs.js';
import { decodeRange } from './decode.js';
import { encodeRange } from './encode.js';
import { sortEntries } from './merge.js';

const SLICE = 1 << 15;

export function* encodeSteps(job: EncodeJob, from: number = 0): Generator<number, void> {
  for (let at = from; at < job.count; at += SLICE) {
    const end = Math.min(at + SLICE, job.count);
    encodeRange(job, at, end);
    yield end;
  }
}

export function* decodeSteps(job: KeyJob, from: number = 0): Generator<number, void> {
  for (let at = from; at < job.count; at += SLICE) {
    const end = Math.min(at + SLICE, job.count);
    decodeRange(job, at, end);
    yield end;
  }
}

export function* sortSteps(job: SortJob): Generator<number, void> {
  const invalid = new Uint8Array(job.count);
  for (let at = 0; at < job.count; at += SLICE) {
    encodeRange({ ...job, out: job.out.keys }, at, Math.min(at + SLICE, job.count), (i) =>
      invalid.fill(1, i, i + 1),
    );
    yield at >>> 1;
  }
  for (let i = 0; i < job.count; i++) job.out.order[i] = i;
  sortEntries(job, invalid);
  if (job.count) yield job.count;
}
