// The kernels of `findNearest`, for one encoding and one k.
import float from '../../../shaders/float.wgsl?raw';
import threads from '../../../shaders/params.wgsl?raw';
import listHeap from '../../../shaders/search/list-heap.wgsl?raw';
import listSorted from '../../../shaders/search/list-sorted.wgsl?raw';
import nearest from '../../../shaders/search/nearest.wgsl?raw';
import rank from '../../../shaders/search/rank.wgsl?raw';
import search from '../../../shaders/search/search.wgsl?raw';
import sortHeaps from '../../../shaders/search/sort-heaps.wgsl?raw';
import { assemble, type Header } from '../../gpu/code/assemble.js';
import type { GpuContext } from '../../gpu/context.js';
import { LEAF } from '../tree.js';
import type { Encoding } from './records.js';

/** Up to this k, a list stays in registers. Beyond it, it would crowd out other threads. */
const REGISTER_RANKS = 32;

export interface NearestKernels {
  walk: GPUComputePipeline;
  /** Where the lists are heaps. */
  sort?: GPUComputePipeline;
}

export async function compileNearest(
  context: GpuContext,
  { dims, words, blocks }: Encoding,
  k: number,
): Promise<NearestKernels> {
  const compile = async (name: string, header: Header, ...files: string[]): Promise<GPUComputePipeline> => {
    const source = () => ({ code: assemble(header, threads, search, ...files) });
    return (await context.program(`nearest ${name}`, source)).pipeline;
  };
  const isHeap = k > REGISTER_RANKS;
  const shape = { DIMS: dims, WORDS: words, BLOCKS: blocks };
  const [walk, sort] = await Promise.all([
    compile(
      `${isHeap ? 'many' : k} in ${dims} × f${32 * words}`,
      { ...shape, LEAF_SIZE: LEAF, K: k },
      float,
      rank,
      isHeap ? listHeap : listSorted,
      nearest,
    ),
    isHeap ? compile('heaps to lists', {}, listHeap, sortHeaps) : undefined,
  ]);
  return { walk, sort };
}
