// `createTree`: a search tree over points that stay on the GPU, built anew by each `record`.
import { checkInteger } from '../../base/checks.js';
import { checkOptions } from '../../base/options.js';
import { coreOf } from '../../engine/call.js';
import type { Engine } from '../../engine/types.js';
import { computePass } from '../../gpu/passes/dispatch.js';
import { PARAMS_BYTES } from '../../gpu/passes/params.js';
import { perRanges } from '../../gpu/passes/ranges.js';
import { bytesOf, checkMaxCount, checkWordCount, RECORD_OPTIONS } from '../../gpu/resident/checks.js';
import { createRecorder, DISPOSE } from '../../gpu/resident/recording.js';
import type { BufferRange, Recorder, RecordOptions } from '../../gpu/resident/types.js';
import { checkLayout, type LayoutOptions } from '../../points/layout.js';
import { checkInto, type IntoOption, type SearchBuffer } from './shader-access.js';
import { compileTreeBuilder } from './tree-build.js';
import { treeBytes } from './tree-layout.js';
import { createNearest, type TreeNearest, type TreeNearestOptions, type TreeState } from './tree-nearest.js';

/** Positions are f32, and `stride` and `offset` count 32-bit words: an `array<vec3f>` has a stride of 4. */
export interface TreeOptions extends LayoutOptions {
  /** The most points of any `record` call. It sizes the buffers. */
  maxCount: number;
  /** From 1 to 4. Default 3. */
  dims?: number;
}

export interface TreeRecord extends RecordOptions, IntoOption {
  /** The tree keeps a copy, so later commands may change them. A point with a NaN or an infinity is never found. */
  points: BufferRange;
}

/** `record` builds the tree, with no read-back. `destroy` also frees the searches that were made from it. */
export interface PointTree extends Recorder<TreeRecord>, SearchBuffer {
  /** A search for the `k` nearest. It reads the tree wherever the last `record` built it. */
  createNearest(options: TreeNearestOptions): Promise<TreeNearest>;
}

const OPTIONS = ['maxCount', 'dims', 'stride', 'offset'];

/**
 * For exact searches among points in a GPU buffer. It needs an engine that has a GPU, and rejects with a
 * `RangeError` if the tree of `maxCount` points would not fit in one storage binding.
 */
export async function createTree(engine: Engine, options: TreeOptions): Promise<PointTree> {
  const core = coreOf(engine);
  checkOptions('createTree', options, OPTIONS);
  const dims = checkInteger('dims', options.dims ?? 3, 1, 4);
  const input = { dims, words: 1, ...checkLayout(dims, options) };
  const layout = { ...input, words: dims };
  const context = core.context();
  const { device } = context;
  checkWordCount(device, 'stride', layout.stride, dims);
  checkWordCount(device, 'offset', layout.offset, 0);
  const maxCount = checkMaxCount(device, options, (count) =>
    Math.max(bytesOf(count, layout), treeBytes(input, count)),
  );
  const createBuilder = await compileTreeBuilder(context, input, maxCount);

  const state: TreeState = { context, dims, maxCount, isDestroyed: false, searches: new Set() };
  const recorder = await createRecorder(context, ({ allocate, check, setParams }) => {
    const params = allocate('parameters', 'params', PARAMS_BYTES);
    const buffer = allocate('tree', 'data', treeBytes(input, maxCount));
    const builder = createBuilder(params, allocate);
    const buildOf = perRanges(builder.bind);
    const record: PointTree['record'] = (encoder, given) => {
      checkOptions('record', given, ['points', 'into', ...RECORD_OPTIONS]);
      const checked = check(given.count, maxCount, [{ name: 'points', buffer: given.points, ...layout }]);
      const { capacity, source } = checked;
      const [points] = checked.ranges;
      const tree = checkInto(check, given.into, buffer, checked);
      const build = buildOf(capacity > 0 ? [tree, points] : [tree]);
      setParams(encoder, params, checked);
      computePass(encoder, (pass) => build(pass, capacity), given.timestampWrites);
      state.built = { tree, count: source ?? capacity, capacity };
    };
    return { record, buffer, byteLength: buffer.size };
  });
  const destroy = (): void => {
    state.isDestroyed = true;
    for (const search of state.searches) search.destroy();
    recorder.destroy();
  };
  return Object.freeze({
    ...recorder,
    createNearest: (nearestOptions: TreeNearestOptions) =>
      createNearest(state, recorder.buffer, nearestOptions),
    destroy,
    [DISPOSE]: destroy,
  });
}
