// `tree.createNearest`: the k nearest in a tree that stays on the GPU, as rows in buffers or in a user's shader.
import { checkBoolean, checkInteger } from '../../base/checks.js';
import { checkOptions } from '../../base/options.js';
import type { GpuContext } from '../../gpu/context.js';
import { bind, computePass } from '../../gpu/passes/dispatch.js';
import { PARAMS_BYTES } from '../../gpu/passes/params.js';
import { perRanges, type Range } from '../../gpu/passes/ranges.js';
import {
  bytesOf,
  checkApart,
  checkBinding,
  checkWordCount,
  RECORD_OPTIONS,
} from '../../gpu/resident/checks.js';
import { createRecorder, DISPOSE, type Recording } from '../../gpu/resident/recording.js';
import type { BufferRange, Recorder, RecordOptions } from '../../gpu/resident/types.js';
import { checkDistance } from '../checks.js';
import {
  checkShaderOptions,
  createShaderAccess,
  SHADER_OPTIONS,
  type ShaderAccess,
  type ShaderOptions,
} from './shader-access.js';
import { packTask, TASK_BYTES } from './task.js';
import { compileTreeKernel, nearestWgsl, type TreeInput } from './tree-code.js';
import { compileCurveSorter } from './tree-sort.js';

export interface TreeNearestOptions extends ShaderOptions {
  /** The entries in a row, from 1 to 64. */
  k: number;
  /** The most rows of any `record` call. Default: the tree's `maxCount`. With 0, only the WGSL is of use. */
  maxQueries?: number;
  /** Where the f32 positions are in `queries`, in 32-bit words. Default: packed, from the start. */
  queryStride?: number;
  queryOffset?: number;
}

export interface TreeNearestRecord extends RecordOptions {
  /** The positions to search from, a row each; `count` is their number. Default: the tree's own points. */
  queries?: BufferRange;
  /** Points farther than this are left out. */
  maxDistance?: number;
  /** Leaves each point out of its own row, by its index, so a coincident twin stays. Not with `queries`. */
  excludeSelf?: boolean;
  /** To fill in place of the search's own `indices`. */
  indices?: BufferRange;
  /** To fill in place of the search's own `distances`. */
  distances?: BufferRange;
}

/**
 * `record` fills rows. Or put `wgsl` in front of a shader, and store none:
 *
 * ```wgsl
 * let me = tree_index(id.x);           // below tree_count(); threads side by side then walk the same nodes
 * let found = tree_nearest(position);  // found.count, and found.index[j], found.distance[j], nearest first
 * ```
 */
export interface TreeNearest extends Recorder<TreeNearestRecord>, ShaderAccess {
  /**
   * u32. Row `i` is the `k` entries from `i * k` on, for point or query `i`: nearest first, and of equals the lower
   * index. An entry with no point is `0xffffffff`.
   */
  readonly indices: GPUBuffer;
  /** f32, entry for entry. It is infinite where there is no point, and NaN in a row that a driver cut short. */
  readonly distances: GPUBuffer;
}

/** What a search knows of its tree. */
export interface TreeState {
  context: GpuContext;
  dims: number;
  maxCount: number;
  /** Where the last `record` built it, the count that it was given, and the most that this can be. */
  built?: { tree: Range; count: number | Range; capacity: number };
  isDestroyed: boolean;
  searches: Set<TreeNearest>;
}

interface RowsSpec {
  k: number;
  maxQueries: number;
  queries: TreeInput;
}

type RowsPass = Pick<TreeNearest, 'record' | 'indices' | 'distances'>;

const OPTIONS = ['k', 'maxQueries', 'queryStride', 'queryOffset', ...SHADER_OPTIONS];
const INPUTS = ['queries', 'maxDistance', 'excludeSelf', 'indices', 'distances', ...RECORD_OPTIONS];
/** A thread's list is in registers, two for each entry. */
const MAX_K = 64;

function checkRowsSpec(
  { context: { device }, dims, maxCount }: TreeState,
  options: TreeNearestOptions,
): RowsSpec {
  const k = checkInteger('k', options.k, 1, MAX_K);
  const maxQueries = checkInteger('maxQueries', options.maxQueries ?? maxCount, 0);
  const stride = checkWordCount(device, 'queryStride', options.queryStride ?? dims, dims);
  const offset = checkWordCount(device, 'queryOffset', options.queryOffset ?? 0, 0);
  const queryBytes = bytesOf(maxQueries, { words: dims, stride, offset });
  checkBinding(device, `maxQueries ${maxQueries} with k ${k}`, Math.max(4 * k * maxQueries, queryBytes));
  return { k, maxQueries, queries: { dims, words: 1, stride, offset } };
}

function checkTask({
  queries,
  maxDistance = Infinity,
  excludeSelf = false,
}: TreeNearestRecord): Uint32Array<ArrayBuffer> {
  if (checkBoolean('excludeSelf', excludeSelf) && queries !== undefined)
    throw new TypeError("excludeSelf is for the tree's own points, and cannot be given with queries");
  return packTask({
    maxDistance: checkDistance('maxDistance', maxDistance),
    firstSelf: excludeSelf ? 0 : undefined,
    isOwn: queries === undefined,
  });
}

async function compileRows(state: TreeState, spec: RowsSpec): Promise<(recording: Recording) => RowsPass> {
  const { context, dims } = state;
  const { k, maxQueries } = spec;
  const [pipeline, createSorter] = await Promise.all([
    compileTreeKernel(context, 'nearest', spec.queries, k),
    compileCurveSorter(context, spec.queries, maxQueries),
  ]);
  return ({ allocate, check, setParams, setWords }) => {
    const params = allocate('parameters', 'params', PARAMS_BYTES);
    const task = allocate('task', 'params', TASK_BYTES);
    const noQueries = allocate('no queries', 'data', 4);
    const indices = allocate('nearest indices', 'data', 4 * k * maxQueries);
    const distances = allocate('nearest distances', 'data', 4 * k * maxQueries);
    const sorter = createSorter(params, allocate);
    const dispatchesOf = perRanges((tree, toIndices, toDistances, queries?: Range) => {
      const inputs = [params, tree, queries ?? noQueries, task, ...sorter.sorted];
      return {
        sort: queries && sorter.bind(tree, queries),
        search: bind(context.device, pipeline, [...inputs, toIndices, toDistances]),
      };
    });
    const record: RowsPass['record'] = (encoder, input) => {
      checkOptions('record', input, INPUTS);
      const { built } = state;
      if (!built) throw new Error('the tree is not built yet; call tree.record before nearest.record');
      const taskWords = checkTask(input);
      const isOwn = input.queries === undefined;
      const buffers = [
        { name: 'indices', buffer: input.indices, own: indices, words: k },
        { name: 'distances', buffer: input.distances, own: distances, words: k },
        ...(isOwn ? [] : [{ ...spec.queries, name: 'queries', buffer: input.queries, words: dims }]),
      ];
      const takesTreeCount = isOwn && input.count === undefined;
      const count = takesTreeCount ? built.count : input.count;
      if (typeof count === 'number' && count > maxQueries)
        throw new RangeError(
          `${takesTreeCount ? "the tree's " : ''}count is ${count}, above maxQueries, ${maxQueries}`,
        );
      const { capacity, source, ranges } = check(count, maxQueries, buffers);
      for (const [i, { name }] of buffers.entries()) checkApart(name, ranges[i], 'the tree', built.tree);

      // The tree holds its own count, and the buffer that this came from may have changed since.
      setParams(encoder, params, { capacity, source: takesTreeCount ? undefined : source });
      setWords(encoder, task, taskWords);
      const dispatchAll = (pass: GPUComputePassEncoder): void => {
        if (capacity === 0) return;
        const { sort, search } = dispatchesOf([built.tree, ...ranges]);
        sort?.(pass, capacity);
        search(pass, isOwn ? built.capacity : capacity);
      };
      computePass(encoder, dispatchAll, input.timestampWrites);
    };
    return { record, indices, distances };
  };
}

function noRows({ allocate }: Recording): RowsPass {
  return {
    indices: allocate('nearest indices', 'data', 0),
    distances: allocate('nearest distances', 'data', 0),
    record() {
      throw new RangeError('maxQueries is 0, so this search has no rows to record; it only gives WGSL');
    },
  };
}

export async function createNearest(
  state: TreeState,
  buffer: GPUBuffer,
  options: TreeNearestOptions,
): Promise<TreeNearest> {
  const { context, dims } = state;
  checkOptions('createNearest', options, OPTIONS);
  const spec = checkRowsSpec(state, options);
  const names = checkShaderOptions(context.device, 'tree', options);
  // An empty tree keeps its rows, so that a program need not treat it apart.
  const hasRows = options.maxQueries !== 0;
  const createRows = hasRows ? await compileRows(state, spec) : noRows;
  const nearest = await createRecorder(context, (recording) => ({
    ...createRows(recording),
    ...createShaderAccess(context.device, buffer, nearestWgsl(dims, spec.k), names),
  }));
  if (state.isDestroyed) {
    nearest.destroy();
    throw new Error('createNearest was called on a tree that is destroyed');
  }
  const destroy = (): void => {
    state.searches.delete(nearest);
    nearest.destroy();
  };
  state.searches.add(nearest);
  return Object.freeze({ ...nearest, destroy, [DISPOSE]: destroy });
}
