import { topWordMask } from '../curve/shape.js';
import { invalidKey } from '../points/faults.js';
import type { KeyJob } from '../points/jobs.js';
import { loopCoder } from './loop.js';

/** Fills `job.out` for the keys from `start` to `end`. */
export function decodeRange({ curve, target, keys, out }: KeyJob, start: number, end: number): void {
  const { dims, keyWords } = curve;
  const top = topWordMask(curve);
  for (let i = start; i < end; i++) if (keys[(i + 1) * keyWords - 1] > top) throw invalidKey(curve, keys, i);
  const cells = target ? new Uint32Array((end - start) * dims) : out.subarray(start * dims);
  loopCoder(curve, false)(keys.subarray(start * keyWords), cells, end - start);
  if (target) loopCoder(target, true)(cells, out.subarray(start * keyWords), end - start);
}
