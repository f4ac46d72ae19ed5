// Coordinates to cells in plain TypeScript: the definition that the shaders and the CPU path must equal.
import type { CurveShape } from '../curve/shape.js';
import type { Axis32, Axis64, Grid } from './grid.js';
import type { PointView } from './layout.js';
import { planStaging, STAGING_LENGTH, stagePoints } from './staging.js';

/** Points, and how they map to a curve's cells. */
export interface CellSource {
  curve: CurveShape;
  view: PointView;
  grid: Grid;
}

/** One axis of a staged block of points, and where its cells go. */
interface Lane {
  array: Float64Array;
  from: number;
  stride: number;
  count: number;
  top: number;
  cells: Uint32Array;
  to: number;
  dims: number;
  invalid: Uint8Array;
}

let staged: Float64Array | undefined;

function copyCells({ array, from, stride, count, top, cells, to, dims, invalid }: Lane): void {
  for (let i = 0; i < count; i++) {
    const value = array[from + i * stride];
    if (value < 0 || value > top) invalid[i] = 1;
    cells[to + i * dims] = value;
  }
}

// The clamps are ternaries: Math.min and Math.max pay for NaN and -0 on every call.
function quantise64(lane: Lane, { zoom, origin, scale }: Axis64): void {
  const { array, from, stride, count, top, cells, to, dims, invalid } = lane;
  for (let i = 0; i < count; i++) {
    const value = array[from + i * stride];
    if (!Number.isFinite(value)) invalid[i] = 1;
    const cell = (value * zoom - origin) * scale;
    cells[to + i * dims] = cell > 0 ? (cell < top ? cell : top) : 0;
  }
}

function quantise32(lane: Lane, { power, high, low, scale }: Axis32): void {
  const { array, from, stride, count, top, cells, to, dims, invalid } = lane;
  for (let i = 0; i < count; i++) {
    const value = array[from + i * stride];
    if (!Number.isFinite(value)) invalid[i] = 1;
    const cell = Math.fround(Math.fround(Math.fround(value * power - high) - low) * scale);
    cells[to + i * dims] = cell > 0 ? (cell < top ? cell : top) : 0;
  }
}

/**
 * Writes the interleaved cells of `count` points, from point `start` on, to the front of `cells`. Sets
 * `invalid[i]` to 1 where the i-th of them has no cell (what is written for it means nothing), else to 0.
 */
export function readCells(
  { curve, view, grid }: CellSource,
  start: number,
  count: number,
  cells: Uint32Array,
  invalid: Uint8Array,
): void {
  const { dims } = view;
  const staging = planStaging(view, STAGING_LENGTH);
  staged ??= new Float64Array(STAGING_LENGTH);
  invalid.fill(0, 0, count);
  for (let done = 0; done < count; done += staging.size) {
    const size = Math.min(staging.size, count - done);
    stagePoints(view, staging, start + done, size, staged);
    for (let axis = 0; axis < dims; axis++) {
      const lane: Lane = {
        array: staged,
        from: axis * staging.axisStep,
        stride: staging.stride,
        count: size,
        top: 2 ** curve.bits[axis] - 1,
        cells,
        to: done * dims + axis,
        dims,
        invalid: invalid.subarray(done),
      };
      if (grid.kind === 'cells') copyCells(lane);
      else if (grid.kind === 'f64') quantise64(lane, grid.axes[axis]);
      else quantise32(lane, grid.axes[axis]);
    }
  }
}
