// Points to keys, or keys to cells, in blocks.
import { levelsOf } from '../curve/shape.js';
import type { EncodeJob, KeyJob, PointJob, PointRequest } from '../points/jobs.js';
import { ONE_THREAD, type Stage, type Steps, type Task } from '../threads/steps.js';
import { decodeRange } from './decode.js';
import { encodeRange } from './encode.js';
import { simdTakes } from './simd.js';
import { loadWasm } from './wasm.js';

export type MapJob = EncodeJob | KeyJob;

/** About half a millisecond. Time follows the bits of the full index, and a little for each axis. */
export function mapBlockSize(job: KeyJob | PointJob | PointRequest<unknown>): number {
  const isSimd = loadWasm() && !('grid' in job && !simdTakes(job.grid));
  return 128 * Math.ceil((isSimd ? 2 ** 16 : 2 ** 13) / (job.curve.dims * (levelsOf(job.curve) + 8)));
}

/** Returns the invalid points that were accepted. */
export function mapRange(job: MapJob, start: number, end: number): number[] {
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

/** `onInvalid` hears of each invalid point that is accepted, in any order. */
export function mapStage(
  job: MapJob,
  onInvalid?: (index: number) => void,
): Stage<{ job: MapJob; size: number }, number[]> {
  const size = mapBlockSize(job);
  return {
    task: mapTask,
    args: { job, size },
    blocks: Math.ceil(job.count / size),
    finish(_, invalid) {
      for (const index of invalid) onInvalid?.(index);
    },
  };
}

/** Fills `job.out`, on this thread. */
export function mapSteps(job: MapJob, onInvalid?: (index: number) => void): Steps {
  return ONE_THREAD.run(mapStage(job, onInvalid));
}
