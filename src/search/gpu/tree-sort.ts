// Sorts along a tree's curve: its points, to build it, or queries, so that threads side by side walk the same nodes.
import type { Allocate } from '../../gpu/buffers.js';
import type { GpuContext } from '../../gpu/context.js';
import { bind, type Dispatch, type Resource } from '../../gpu/passes/dispatch.js';
import { recordBytes } from '../../gpu/passes/map.js';
import { compileSort, createRadixSort } from '../../gpu/passes/radix-sort.js';
import { compileTreeKernel, curveOf, type TreeInput } from './tree-code.js';
import { headOf } from './tree-layout.js';

interface CurveSorter {
  /** The bindings of shaders/search/tree/sorted.wgsl: the keys in ascending order, and the input index of each. */
  sorted: [keys: GPUBuffer, order: GPUBuffer];
  /** The dispatch takes the most that the count in `params` can be. */
  bind(tree: Resource, positions: Resource): Dispatch;
}

export type CreateCurveSorter = (params: GPUBuffer, allocate: Allocate) => CurveSorter;

export async function compileCurveSorter(
  context: GpuContext,
  input: TreeInput,
  maxCount: number,
): Promise<CreateCurveSorter> {
  const { device } = context;
  const { keyBits, keyWords } = curveOf(input);
  const [sortPrograms, keys] = await Promise.all([
    compileSort(context, { keyBits, maxCount }),
    compileTreeKernel(context, 'keys', input),
  ]);
  return (params, allocate) => {
    const unsorted = allocate('unsorted keys', 'data', recordBytes(maxCount, keyWords));
    const sort = createRadixSort(device, sortPrograms, params, allocate, false);
    const sortKeys = sort.into(sort.keys, sort.order, unsorted).dispatch;
    return {
      sorted: [sort.keys, sort.order],
      bind(tree, positions) {
        const makeKeys = bind(device, keys, [params, headOf(input, tree), positions, unsorted]);
        return (pass, capacity) => {
          makeKeys(pass, capacity);
          sortKeys(pass, capacity);
        };
      },
    };
  };
}
