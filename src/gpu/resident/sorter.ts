import { checkChoice, checkInteger } from '../../base/checks.js';
import type { Kernel } from '../../curve/kernels.js';
import { type CurveShape, levelsOf } from '../../curve/shape.js';
import type { GpuContext } from '../context.js';
import { cellBits, compileCellTable } from '../passes/cell-table.js';
import { compileSort, createRadixSort } from '../passes/radix-sort.js';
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
  const byCell = checkChoice('by', options.by, ['key', 'cell']) === 'cell';
  if (byCell && cellLevel === undefined)
    throw new TypeError("by: 'cell' needs cellLevel, which says how coarse the cells are");
  const bits =
    cellLevel === undefined ? 0 : cellBits(curve, checkInteger('cellLevel', cellLevel, 0, levelsOf(curve)));
  const tableBytes = 8 * 2 ** bits;
  checkBinding(device, `cellLevel ${cellLevel}`, tableBytes);
  const stage = await compilePointStage(context, curve, kernel, options, true);
  const { keyBits, keyWords } = curve;
  const [programs, cellTablePass] = await Promise.all([
    compileSort(context, { keyBits, maxCount: stage.maxCount, topBits: byCell ? bits : undefined }),
    cellLevel === undefined ? undefined : compileCellTable(context, curve, cellLevel),
  ]);

  return createRecorder(context, (recording) => {
    const cellTable = cellTablePass && recording.allocate('cell table', 'data', tableBytes);
    const [encoder, { sort }] = stage.build(recording, ({ params, faults }) => {
      const sort = createRadixSort(device, programs, params, recording.allocate, true);
      return {
        sort,
        outputs: [
          { name: 'keys', own: sort.keys, words: keyWords },
          { name: 'order', own: sort.order, words: 1 },
        ],
        cleared: cellTable && [cellTable],
        into(keys, order) {
          const bound = sort.into(keys, order);
          const fillTable = cellTable && cellTablePass(params, keys, faults, cellTable);
          return {
            ...bound,
            dispatch(pass, capacity) {
              bound.dispatch(pass, capacity);
              fillTable?.(pass, capacity);
            },
          };
        },
      };
    });
    return { ...encoder, order: sort.order, keys: sort.keys, cellTable };
  });
}
