import cellTable from '../../../shaders/cell-table.wgsl?raw';
import cellIndex from '../../../shaders/curve/cell-index.wgsl?raw';
import keyFields from '../../../shaders/curve/key.wgsl?raw';
import { type CurveShape, curveId, keyBitsBelow, levelsOf } from '../../curve/shape.js';
import { assemble } from '../code/assemble.js';
import { curveHeader } from '../code/curve-code.js';
import type { GpuContext } from '../context.js';
import { bind, type Dispatch, PRELUDE, type Resource } from './dispatch.js';

/** The top bits of a key that number its coarse cell, after `cellLevel` halvings of the grid. */
export function cellBits(curve: CurveShape, cellLevel: number): number {
  return curve.keyBits - keyBitsBelow(curve, levelsOf(curve) - cellLevel);
}

/** `table` must be cleared before each run. The dispatch takes a number of points. */
export type CellTablePass = (
  params: GPUBuffer,
  keys: Resource,
  faults: GPUBuffer,
  table: GPUBuffer,
) => Dispatch;

export async function compileCellTable(
  context: GpuContext,
  curve: CurveShape,
  cellLevel: number,
): Promise<CellTablePass> {
  const { pipeline } = await context.program(`cell table ${curveId(curve)} ${cellLevel}`, () => ({
    code: assemble(
      { ...curveHeader(curve), CELL_LEVEL: cellLevel },
      PRELUDE,
      keyFields,
      cellIndex,
      cellTable,
    ),
  }));
  return (...buffers) => bind(context.device, pipeline, buffers);
}
