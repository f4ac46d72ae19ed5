// `createNeighbours`: a grid over points that stay on the GPU, built anew by each `record`.
import { checkBoolean, checkInteger, show } from '../../base/checks.js';
import { checkOptions } from '../../base/options.js';
import { type Bounds, type BoundsLike, checkBounds } from '../../curve/box.js';
import { coreOf } from '../../engine/call.js';
import type { Engine } from '../../engine/types.js';
import { roundUp } from '../../gpu/buffers.js';
import { bind, computePass } from '../../gpu/passes/dispatch.js';
import { PARAMS_BYTES } from '../../gpu/passes/params.js';
import { perRanges, type Range } from '../../gpu/passes/ranges.js';
import {
  bytesOf,
  checkBinding,
  checkMaxCount,
  checkWordCount,
  RECORD_OPTIONS,
} from '../../gpu/resident/checks.js';
import { createRecorder, DISPOSE } from '../../gpu/resident/recording.js';
import type { BufferRange, Recorder, RecordOptions } from '../../gpu/resident/types.js';
import { checkLayout, type LayoutOptions } from '../../points/layout.js';
import { compileGrid, type NeighbourGrid, userWgsl } from './grid-code.js';
import { gridAxes } from './grid-shape.js';
import {
  checkInto,
  checkShaderOptions,
  createShaderAccess,
  type IntoOption,
  type SearchBuffer,
  SHADER_OPTIONS,
  type ShaderAccess,
  type ShaderOptions,
  splitTimestamps,
} from './shader-access.js';

/** The options of `createNeighbours`. Positions are f32, and `stride` and `offset` count 32-bit words. */
export interface NeighboursOptions extends LayoutOptions, ShaderOptions {
  /** The most points of any `record` call. It sizes the buffers. */
  maxCount: number;
  /** Points at this distance or less are neighbours. From 1e-15 to 1e15, in the units of the positions. */
  radius: number;
  /** Where most points are. They shape the grid; a point outside them still finds, and is found. */
  bounds?: BoundsLike;
  /** 1 to 3. Default: the axes of `bounds`, or else 3. */
  dims?: number;
  /** Opposite faces of `bounds` are joined, and a distance is the shortest way round. Default false. */
  periodic?: boolean;
}

/** What one build of a grid takes. */
export interface NeighboursRecord extends RecordOptions, IntoOption {
  /** The positions, laid out as `stride` and `offset` say. The grid copies them, and leaves them as they are. */
  points: BufferRange;
}

/** A grid over points in a GPU buffer. `record` builds it, and your shader searches it through `wgsl`. */
export interface Neighbours extends Recorder<NeighboursRecord>, SearchBuffer, ShaderAccess {
  /**
   * WGSL to put in front of a shader. It sees the positions as the last `record` copied them.
   *
   * ```wgsl
   * var near = grid_near(position); // or grid_nearWithin(position, radius), up to grid_RADIUS
   * while (grid_nextCell(&near)) {
   *   while (grid_nextPoint(&near)) {
   *     // Each point within the radius, once: near.index, near.place, near.position, near.offset, near.distance
   *   }
   * }
   * ```
   *
   * It also declares `grid_count()`, `grid_index(place)`, which is `order[place]`, and `grid_RADIUS`.
   */
  readonly wgsl: string;
  /** `order[place]` is the input index of the point at that place, cell by cell along the curve. */
  readonly order: GPUBuffer;
}

const OPTIONS = ['maxCount', 'radius', 'bounds', 'dims', 'stride', 'offset', 'periodic', ...SHADER_OPTIONS];
/** Lengths whose squares an f32 holds, with room to spare. */
const [MIN_LENGTH, MAX_LENGTH] = [1e-15, 1e15];

function checkLength(name: string, value: unknown): number {
  if (typeof value === 'number' && value >= MIN_LENGTH && value <= MAX_LENGTH) return value;
  const Fault = typeof value === 'number' ? RangeError : TypeError;
  throw new Fault(`${name} must be a number from 1e-15 to 1e15, got ${show(value)}`);
}

function checkSpace({ bounds, dims }: NeighboursOptions, periodic: boolean): Bounds {
  const axes = dims === undefined ? undefined : checkInteger('dims', dims, 1, 3);
  if (bounds === undefined) {
    if (periodic) throw new TypeError('periodic needs bounds, which give the period of each axis');
    return { min: new Array(axes ?? 3).fill(0), max: new Array(axes ?? 3).fill(Infinity) };
  }
  const { min, max } = checkBounds(bounds, axes);
  checkInteger('the number of axes in bounds', min.length, 1, 3);
  if (periodic)
    for (const axis of min.keys()) checkLength(`the period of axis ${axis}`, max[axis] - min[axis]);
  return { min, max };
}

function checkGrid(options: NeighboursOptions): NeighbourGrid {
  const periodic = checkBoolean('periodic', options.periodic);
  const maxCount = checkInteger('maxCount', options.maxCount, 0);
  const radius = checkLength('radius', options.radius);
  return { axes: gridAxes(checkSpace(options, periodic), radius, maxCount, periodic), radius, periodic };
}

/**
 * Makes a grid that gives your own shader the points within a radius of any position, with no read-back.
 * It rejects if the engine has no GPU, with a `TypeError` or a `RangeError` for a bad option, and with a `RangeError`
 * if `maxCount` points would not fit one binding of the device.
 */
export async function createNeighbours(engine: Engine, options: NeighboursOptions): Promise<Neighbours> {
  const core = coreOf(engine);
  checkOptions('createNeighbours', options, OPTIONS);
  const grid = checkGrid(options);
  const context = core.context();
  const { device } = context;
  const dims = grid.axes.length;
  const layout = { words: dims, ...checkLayout(dims, options) };
  checkWordCount(device, 'stride', layout.stride, dims);
  checkWordCount(device, 'offset', layout.offset, 0);
  const names = checkShaderOptions(device, 'grid', options);
  const maxCount = checkMaxCount(device, options, (count) => bytesOf(count, layout));
  const cells = grid.axes.reduce((product, { side }) => product * side, 1);
  const tableBytes = roundUp(8 * (1 + cells), device.limits.minStorageBufferOffsetAlignment);
  // A search may read one place past the last.
  const places = maxCount + 1;
  checkBinding(device, `maxCount ${maxCount}`, tableBytes + 16 * places);

  const [clearPipeline, keyPipeline, fillPipeline] = await compileGrid(context, grid, layout);
  const keyBits = grid.axes.reduce((sum, { bits }) => sum + bits, 1);
  const sorter = await engine.createKeySorter({ maxCount, keyBits });
  const recorder = await createRecorder(context, ({ allocate, check, setParams }) => {
    const params = allocate('parameters', 'params', PARAMS_BYTES);
    const keys = allocate('cell keys', 'data', 4 * places);
    const buffer = allocate('neighbours', 'data', tableBytes + 16 * places);
    const tableOf = (target: Range): Range => ({ ...target, size: tableBytes });
    const clearOf = perRanges((target) => bind(device, clearPipeline, [params, tableOf(target)]));
    const keyOf = perRanges((points) => bind(device, keyPipeline, [params, points, keys]));
    const fillOf = perRanges((points, target) => {
      const sorted = { buffer: target.buffer, offset: target.offset + tableBytes, size: 16 * places };
      return bind(device, fillPipeline, [params, points, tableOf(target), sorter.keys, sorter.order, sorted]);
    });
    const record: Neighbours['record'] = (encoder, input) => {
      checkOptions('record', input, ['points', 'into', ...RECORD_OPTIONS]);
      const checked = check(input.count, maxCount, [{ name: 'points', buffer: input.points, ...layout }]);
      const { capacity, source } = checked;
      const [points] = checked.ranges;
      if (points.buffer === sorter.order) throw new RangeError("points must not be the grid's own order");
      const target = checkInto(check, input.into, buffer, checked);
      const [first, last] = splitTimestamps(input.timestampWrites);
      setParams(encoder, params, checked);
      const start = (pass: GPUComputePassEncoder): void => {
        clearOf([target])(pass, tableBytes / 16);
        if (capacity > 0) keyOf([points])(pass, capacity);
      };
      computePass(encoder, start, first);
      // The size of the keys caps a count that is in a buffer at what `points` holds.
      sorter.record(encoder, { keys: { buffer: keys, size: 4 * capacity }, count: source ?? capacity });
      computePass(encoder, (pass) => capacity && fillOf([points, target])(pass, capacity), last);
    };
    const access = createShaderAccess(device, buffer, userWgsl(grid, tableBytes), names);
    return { record, order: sorter.order, buffer, byteLength: buffer.size, ...access };
  }).catch((error) => {
    sorter.destroy();
    throw error;
  });
  const destroy = (): void => {
    recorder.destroy();
    sorter.destroy();
  };
  return Object.freeze({ ...recorder, destroy, [DISPOSE]: destroy });
}
