// Sorts queries by the leaf at which their search starts, so that threads side by side walk the same nodes.
import type { Allocate } from '../../gpu/buffers.js';
import type { GpuContext } from '../../gpu/context.js';
import { bind, type Dispatch, type Resource } from '../../gpu/passes/dispatch.js';
import { recordBytes } from '../../gpu/passes/map.js';
import { compileSort, createRadixSort } from '../../gpu/passes/radix-sort.js';
import { compileTreeKernel, type TreeInput } from './tree-code.js';
import { leavesOf } from './tree-layout.js';

export interface QuerySorter {
  /** The home leaves in ascending order, and the row of each. */
  homes: GPUBuffer;
  rows: GPUBuffer;
  /** The dispatch takes the most that the count in `params` can be. */
  bind(tree: Resource, queries: Resource): Dispatch;
}

/** `maxCount` is the most points of a tree. */
export async function compileQuerySorter(
  context: GpuContext,
  queries: TreeInput,
  maxCount: number,
  maxQueries: number,
): Promise<(params: GPUBuffer, allocate: Allocate) => QuerySorter> {
  const { device } = context;
  const keyBits = 32 - Math.clz32(Math.max(leavesOf(maxCount) - 1, 1));
  const [sortPrograms, homes] = await Promise.all([
    compileSort(context, { keyBits, maxCount: maxQueries }),
    compileTreeKernel(context, 'homes', queries),
  ]);
  return (params, allocate) => {
    const unsorted = allocate('unsorted homes', 'data', recordBytes(maxQueries, 1));
    const sort = createRadixSort(device, sortPrograms, params, allocate, false);
    const sortHomes = sort.into(sort.keys, sort.order, unsorted).dispatch;
    return {
      homes: sort.keys,
      rows: sort.order,
      bind(tree, input) {
        const findHomes = bind(device, homes, [params, tree, input, unsorted]);
        return (pass, capacity) => {
          findHomes(pass, capacity);
          sortHomes(pass, capacity);
        };
      },
    };
  };
}
