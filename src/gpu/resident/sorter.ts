import { checkInteger } from '../../base/checks.js';
import type { Kernel } from '../../curve/kernels.js';
import { type CurveShape, levelsOf } from '../../curve/shape.js';
import type { GpuContext } from '../context.js';
import { coarseCells, compileCellTable } from '../passes/cell-table.js';
import { compileSort, createRadixSort, sortParams } from '../passes/radix-sort.js';
import { checkBinding } from './checks.js';
import { compilePointStage } from './point-stage.js';
import { createRecorder } from './recording.js';
import type { Sorter, SorterOptions } from './types.js';

export async function createSorter(
  context: GpuContext,
  curve: CurveShape,
  kernel: Kernel,
  options: SorterOptions,
): Promise<Sorter> {
  const { device } = context;
  const { cellLevel } = options;
  const tableBytes =
    cellLevel === undefined
      ? 0
      : 8 * coarseCells(curve, checkInteger('cellLevel', cellLevel, 0, levelsOf(curve)));
  checkBinding(device, `cellLevel ${cellLevel}`, tableBytes);
  const stage = await compilePointStage(context, curve, kernel, options, true);
  const [programs, cellTablePass] = await Promise.all([
    compileSort(context, curve),
    cellLevel === undefined ? undefined : compileCellTable(context, curve, cellLevel),
  ]);

  return createRecorder(context, (recording) => {
    const cellTable = cellTablePass && recording.allocate('cell table', 'data', tableBytes);
    const [encoder, { sort }] = stage.build(recording, ({ params, faults }) => {
      const sort = createRadixSort(device, programs, curve, stage.maxCount, params, recording.allocate);
      const fillTable = cellTable && cellTablePass(params, sort.keys, faults, cellTable);
      return {
        sort,
        keys: sort.unsorted,
        marks: sort.marks,
        params: (capacity: number) => sortParams(curve, capacity),
        cleared: cellTable && [cellTable],
        dispatch(pass: GPUComputePassEncoder, capacity: number): void {
          sort.dispatch(pass, capacity);
          fillTable?.(pass, capacity);
        },
      };
    });
    return { ...encoder, order: sort.order, keys: sort.keys, cellTable };
  });
}
