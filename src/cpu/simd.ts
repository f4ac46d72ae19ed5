// Feeds the WebAssembly kernels, in blocks that stay in the cache.

import { arrayType } from '../base/arrays.js';
import type { Bounds } from '../curve/box.js';
import { type CurveShape, VARIANTS } from '../curve/shape.js';
import type { Grid } from '../points/grid.js';
import type { EncodeJob, KeyJob } from '../points/jobs.js';
import { isFloat32, type PointView } from '../points/layout.js';
import { blockSize, planStaging, type Staging, stagePoints } from '../points/staging.js';
import type { Wasm } from './wasm.js';

const FORMATS = { cells: 0, f32: 1, f64: 2 } as const;

/** The f32 kernel has no zoom, which only huge or tiny extents need. */
export function simdTakes(grid: Grid): boolean {
  return grid.kind !== 'f32' || grid.axes.every((axis) => axis.exponent === 0);
}

function setCurve({ exports }: Wasm, curve: CurveShape): void {
  for (let axis = 0; axis < curve.dims; axis++) exports.setBits(axis, curve.bits[axis]);
}

function setLayout({ exports, inputs }: Wasm, view: PointView, format: number, curve?: CurveShape): Staging {
  const bytes = inputs[format].BYTES_PER_ELEMENT;
  const staging = planStaging(view, inputs[format].length);
  for (let axis = 0; axis < view.dims; axis++) {
    // A negative cell arrives with its top bit set.
    const widest = arrayType(view.arrays[axis])?.startsWith('Int') ? 31 : 32;
    const forbidden = curve ? -2 << (Math.min(curve.bits[axis], widest) - 1) : 0;
    exports.setLayout(axis, axis * staging.axisStep * bytes, forbidden);
  }
  return staging;
}

function setGrid({ exports }: Wasm, grid: Grid): void {
  if (grid.kind === 'cells') return;
  grid.axes.forEach((own, axis) => {
    if ('zoom' in own) exports.setGrid(axis, own.zoom, own.origin, own.scale);
    else exports.setGrid(axis, own.high, own.low, own.scale);
  });
}

/** Calls `onInvalid` for each invalid point, in order, once its meaningless key is written. */
export function simdEncode(
  wasm: Wasm,
  { curve, view, grid, out }: EncodeJob,
  start: number,
  end: number,
  onInvalid: (index: number) => void,
): void {
  const { keyWords } = curve;
  const format = FORMATS[grid.kind];
  const input = wasm.inputs[format];
  const variant = VARIANTS.indexOf(curve.variant);
  const staging = setLayout(wasm, view, format, curve);
  setCurve(wasm, curve);
  setGrid(wasm, grid);
  for (let at = start; at < end; at += staging.size) {
    const count = Math.min(staging.size, end - at);
    stagePoints(view, staging, at, count, input);
    const found = wasm.exports.encode(variant, format, staging.stride * input.BYTES_PER_ELEMENT, count);
    out.set(wasm.output.subarray(0, count * keyWords), at * keyWords);
    for (let i = 0; i < found; i++) onInvalid(at + wasm.invalid[i]);
  }
}

/** Calls `check` for each block that may hold an invalid key. */
export function simdDecode(
  wasm: Wasm,
  { curve, target, keys, out }: KeyJob,
  start: number,
  end: number,
  check: (start: number, end: number) => void,
): void {
  const { keyWords } = curve;
  const width = target ? keyWords : curve.dims;
  const size = blockSize(wasm.output.length, width);
  const variant = VARIANTS.indexOf(curve.variant);
  const targetVariant = target ? VARIANTS.indexOf(target.variant) : -1;
  setCurve(wasm, curve);
  for (let at = start; at < end; at += size) {
    const count = Math.min(size, end - at);
    wasm.inputs[FORMATS.cells].set(keys.subarray(at * keyWords, (at + count) * keyWords));
    if (wasm.exports.decode(variant, targetVariant, count)) check(at, at + count);
    out.set(wasm.output.subarray(0, count * width), at * width);
  }
}

/** Widens `bounds` to the finite points. */
export function simdBounds(wasm: Wasm, view: PointView, { min, max }: Bounds): void {
  const format = isFloat32(view) ? FORMATS.f32 : FORMATS.f64;
  const input = wasm.inputs[format];
  const staging = setLayout(wasm, view, format);
  for (let at = 0; at < view.count; at += staging.size) {
    const count = Math.min(staging.size, view.count - at);
    stagePoints(view, staging, at, count, input);
    wasm.exports.bound(format, view.dims, staging.stride * input.BYTES_PER_ELEMENT, count);
    for (let axis = 0; axis < view.dims; axis++) {
      min[axis] = Math.min(min[axis], wasm.extremes[2 * axis]);
      max[axis] = Math.max(max[axis], wasm.extremes[2 * axis + 1]);
    }
  }
}
