import { topWordMask } from '../curve/shape.js';
import { readCells } from '../points/cells.js';
import { invalidPoint } from '../points/faults.js';
import type { EncodeJob } from '../points/jobs.js';
import { loopCoder } from './loop.js';

const BLOCK = 1024;

/** Fills `job.out` for the points from `start` to `end`. */
export function encodeRange(
  job: EncodeJob,
  start: number,
  end: number,
  onInvalid?: (index: number) => void,
): void {
  const { curve, out } = job;
  const { dims, keyWords } = curve;
  const cells = new Uint32Array(BLOCK * dims);
  const invalid = new Uint8Array(BLOCK);
  const encode = loopCoder(curve, true);
  for (let at = start; at < end; at += BLOCK) {
    const count = Math.min(BLOCK, end - at);
    readCells(job, at, count, cells, invalid);
    encode(cells, out.subarray(at * keyWords), count);
    for (let i = at; i < at + count; i++) {
      if (!invalid[i - at]) continue;
      if (job.invalid === 'throw') throw invalidPoint(job, i);
      out.fill(0xffffffff, i * keyWords, (i + 1) * keyWords);
      out[(i + 1) * keyWords - 1] = topWordMask(curve);
      onInvalid?.(i);
    }
  }
}
