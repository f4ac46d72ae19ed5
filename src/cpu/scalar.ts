// The CPU path in TypeScript alone, for hosts without WebAssembly SIMD.

import { Cache } from '../base/cache.js';
import type { Bounds } from '../curve/box.js';
import { type Direction, hasTable } from '../curve/kernels.js';
import { type CurveShape, curveId } from '../curve/shape.js';
import { readCells } from '../points/cells.js';
import type { EncodeJob, KeyJob } from '../points/jobs.js';
import type { PointView } from '../points/layout.js';
import { blockSize, planStaging, STAGING_LENGTH, type Staging, stagePoints } from '../points/staging.js';
import { loopCoder } from './loop.js';
import { tableCoder } from './table.js';

/** Turns `count` interleaved cells into keys, or the reverse, from the front of one array to that of the other. */
export type Coder = (source: Uint32Array, target: Uint32Array, count: number) => void;

/** Nothing stays in it from one block to the next. */
interface Scratch {
  staged: Float64Array;
  cells: Uint32Array;
  states: Int32Array;
  invalid: Uint8Array;
}

let scratch: Scratch | undefined;
const coders = new Cache<Coder>(64);

function getScratch(): Scratch {
  scratch ??= {
    staged: new Float64Array(STAGING_LENGTH),
    cells: new Uint32Array(STAGING_LENGTH),
    states: new Int32Array(STAGING_LENGTH),
    invalid: new Uint8Array(STAGING_LENGTH),
  };
  return scratch;
}

function coderOf(curve: CurveShape, direction: Direction): Coder {
  return coders.get(`${direction} ${curveId(curve)}`, () =>
    hasTable(curve) ? tableCoder(curve, direction, getScratch().states) : loopCoder(curve, direction),
  );
}

/** Calls `onInvalid` for each invalid point, in order, once its meaningless key is written. */
export function scalarEncode(
  job: EncodeJob,
  start: number,
  end: number,
  onInvalid: (index: number) => void,
): void {
  const { curve, out } = job;
  const { cells, invalid } = getScratch();
  const encode = coderOf(curve, 'encode');
  const size = blockSize(cells.length, curve.dims);
  for (let at = start; at < end; at += size) {
    const count = Math.min(size, end - at);
    readCells(job, at, count, cells, invalid);
    encode(cells, out.subarray(at * curve.keyWords), count);
    const flags = invalid.subarray(0, count);
    for (let i = flags.indexOf(1); i >= 0; i = flags.indexOf(1, i + 1)) onInvalid(at + i);
  }
}

export function scalarDecode({ curve, target, keys, out }: KeyJob, start: number, end: number): void {
  const { dims, keyWords } = curve;
  const { cells } = getScratch();
  const decode = coderOf(curve, 'decode');
  const encode = target && coderOf(target, 'encode');
  const size = blockSize(cells.length, dims);
  for (let at = start; at < end; at += size) {
    const count = Math.min(size, end - at);
    decode(keys.subarray(at * keyWords), encode ? cells : out.subarray(at * dims), count);
    encode?.(cells, out.subarray(at * keyWords), count);
  }
}

/** Widens one axis of `bounds`, passing over NaN. */
function widen(
  values: Float64Array,
  from: number,
  stride: number,
  count: number,
  bounds: Bounds,
  axis: number,
): void {
  let least = bounds.min[axis];
  let greatest = bounds.max[axis];
  for (let i = 0; i < count; i++) {
    const value = values[from + i * stride];
    if (value < least) least = value;
    if (value > greatest) greatest = value;
  }
  bounds.min[axis] = least;
  bounds.max[axis] = greatest;
}

/** Makes a point NaN on every axis if it is not finite on one. */
function blankInvalid(
  values: Float64Array,
  dims: number,
  { stride, axisStep }: Staging,
  count: number,
): void {
  for (let axis = 0; axis < dims; axis++) {
    for (let i = 0; i < count; i++) {
      if (Number.isFinite(values[axis * axisStep + i * stride])) continue;
      for (let other = 0; other < dims; other++) values[other * axisStep + i * stride] = NaN;
    }
  }
}

/** Widens `bounds` to the finite points. */
export function scalarBounds(view: PointView, bounds: Bounds): void {
  const { staged } = getScratch();
  const staging = planStaging(view, staged.length);
  for (let at = 0; at < view.count; at += staging.size) {
    const count = Math.min(staging.size, view.count - at);
    stagePoints(view, staging, at, count, staged);
    blankInvalid(staged, view.dims, staging, count);
    for (let axis = 0; axis < view.dims; axis++) {
      widen(staged, axis * staging.axisStep, staging.stride, count, bounds, axis);
    }
  }
}
