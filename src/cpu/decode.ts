import { topWordMask } from '../curve/shape.js';
import { invalidKey } from '../points/faults.js';
import type { KeyJob } from '../points/jobs.js';
import { scalarDecode } from './scalar.js';
import { simdDecode } from './simd.js';
import { loadWasm } from './wasm.js';

function checkKeys({ curve, keys }: KeyJob, start: number, end: number): void {
  const { keyWords } = curve;
  const forbidden = ~topWordMask(curve);
  for (let i = start; i < end; i++) {
    if (keys[(i + 1) * keyWords - 1] & forbidden) throw invalidKey(curve, keys, i);
  }
}

/** Fills `job.out` for the keys from `start` to `end`. */
export function decodeRange(job: KeyJob, start: number, end: number): void {
  const wasm = loadWasm();
  if (wasm) {
    simdDecode(wasm, job, start, end, (from, to) => checkKeys(job, from, to));
  } else {
    checkKeys(job, start, end);
    scalarDecode(job, start, end);
  }
}
