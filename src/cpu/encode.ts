import { topWordMask } from '../curve/shape.js';
import { invalidPoint } from '../points/faults.js';
import type { EncodeJob } from '../points/jobs.js';
import { scalarEncode } from './scalar.js';
import { simdEncode, simdTakes } from './simd.js';
import { loadWasm } from './wasm.js';

/** Fills `job.out` for the points from `start` to `end`. `onLast` hears of each invalid point that it accepts. */
export function encodeRange(
  job: EncodeJob,
  start: number,
  end: number,
  onLast?: (index: number) => void,
): void {
  const { curve, out } = job;
  const { keyWords } = curve;
  const topWord = topWordMask(curve);
  const onInvalid = (index: number): void => {
    if (job.invalid === 'throw') throw invalidPoint(job, index);
    for (let word = 1; word <= keyWords; word++) {
      out[index * keyWords + word - 1] = word < keyWords ? 0xffffffff : topWord;
    }
    onLast?.(index);
  };
  const wasm = simdTakes(job.grid) && loadWasm();
  if (wasm) simdEncode(wasm, job, start, end, onInvalid);
  else scalarEncode(job, start, end, onInvalid);
}
