// `createNeighbours`: a grid over points that stay on the GPU, built anew by each `record`.
import { checkInteger, show } from '../../base/checks.js';
import { checkOptions } from '../../base/options.js';
import { type Bounds, type BoundsLike, checkBounds } from '../../curve/box.js';
import { coreOf } from '../../engine/call.js';
import type { Engine } from '../../engine/types.js';
import { roundUp } from '../../gpu/buffers.js';
import { checkPrefix } from '../../gpu/code/assemble.js';
import { bind, computePass } from '../../gpu/passes/dispatch.js';
import { PARAMS_BYTES } from '../../gpu/passes/params.js';
import { perRanges } from '../../gpu/passes/ranges.js';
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
import { compileGrid, type Grid, userWgsl } from './grid-code.js';
import { gridAxes } from './grid-shape.js';

/** Positions are f32, and `stride` and `offset` count 32-bit words. */
export interface NeighboursOptions extends LayoutOptions {
  /** The most points of any `record` call. It sizes the buffers. */
  maxCount: number;
  /** Points at this distance or less are neighbours. */
  radius: number;
  /** Where most points are. They shape the grid; a point outside them still finds, and is found. */
  bounds?: BoundsLike;
  /** 1 to 3. Default: the axes of `bounds`, or else 3. */
  dims?: number;
  /** Opposite faces of `bounds` are joined, and a distance is the shortest way round. Default false. */
  periodic?: boolean;
  /** The bind group that `wgsl` takes for itself. Default 1. */
  group?: number;
  /** Starts every name that `wgsl` declares. Default `'grid_'`. */
  prefix?: string;
}

export interface NeighboursRecord extends RecordOptions {
  points: BufferRange;
}

export interface Neighbours extends Recorder<NeighboursRecord> {
  /**
   * WGSL to put in front of a shader. It sees the positions as the last `record` copied them.
   *
   * ```wgsl
   * var near = grid_near(position);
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
  /** What to set as bind group `group` for this pipeline. It is made once for each. */
  bindGroup(pipeline: GPUComputePipeline | GPURenderPipeline): GPUBindGroup;
  /** That group's entry in an explicit pipeline layout. */
  readonly layout: GPUBindGroupLayout;
  /** `order[place]` is the input index of the point at that place, cell by cell along the curve. */
  readonly order: GPUBuffer;
}

const OPTIONS = ['maxCount', 'radius', 'bounds', 'dims', 'stride', 'offset', 'periodic', 'group', 'prefix'];
/** Lengths whose squares an f32 holds, with room to spare. */
const [MIN_LENGTH, MAX_LENGTH] = [1e-15, 1e15];
const STAGE = { VERTEX: 0x1, FRAGMENT: 0x2, COMPUTE: 0x4 };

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

function checkGrid(options: NeighboursOptions): Grid {
  const { periodic = false } = options;
  if (typeof periodic !== 'boolean')
    throw new TypeError(`periodic must be true or false, got ${show(periodic)}`);
  const maxCount = checkInteger('maxCount', options.maxCount, 0);
  const radius = checkLength('radius', options.radius);
  return { axes: gridAxes(checkSpace(options, periodic), radius, maxCount, periodic), radius, periodic };
}

/** Compatibility mode may allow no storage buffer in a stage that draws. */
function stagesOf({ limits }: GPUDevice): number {
  return (
    STAGE.COMPUTE |
    (limits.maxStorageBuffersInFragmentStage === 0 ? 0 : STAGE.FRAGMENT) |
    (limits.maxStorageBuffersInVertexStage === 0 ? 0 : STAGE.VERTEX)
  );
}

/** One binding, so that any function of `wgsl` gives a pipeline with `layout: 'auto'` the whole group. */
function bindGroupsOf(device: GPUDevice, buffer: GPUBuffer, group: number): Neighbours['bindGroup'] {
  const made = new WeakMap<GPUPipelineBase, GPUBindGroup>();
  return (pipeline) => {
    if (typeof pipeline?.getBindGroupLayout !== 'function') {
      throw new TypeError(`bindGroup takes the pipeline whose shader uses the grid, got ${show(pipeline)}`);
    }
    const bindGroup =
      made.get(pipeline) ??
      device.createBindGroup({
        label: `hilbert-gpu neighbours, for group ${group} of a shader that calls its wgsl`,
        layout: pipeline.getBindGroupLayout(group),
        entries: [{ binding: 0, resource: { buffer } }],
      });
    made.set(pipeline, bindGroup);
    return bindGroup;
  };
}

/** For the points within a fixed radius, in a user's own shader. It needs an engine that has a GPU. */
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
  const group = checkInteger('group', options.group ?? 1, 0, device.limits.maxBindGroups - 1);
  const prefix = checkPrefix(options.prefix, 'grid_');
  const maxCount = checkMaxCount(device, options, (count) => bytesOf(count, layout));
  const cells = grid.axes.reduce((product, { side }) => product * side, 1);
  const tableBytes = roundUp(8 * (1 + cells), device.limits.minStorageBufferOffsetAlignment);
  // A search may read one place past the last.
  const places = maxCount + 1;
  checkBinding(device, `maxCount ${maxCount}`, tableBytes + 16 * places);

  const [keyPipeline, fillPipeline] = await compileGrid(context, grid, layout);
  const keyBits = grid.axes.reduce((sum, { bits }) => sum + bits, 1);
  const sorter = await engine.createKeySorter({ maxCount, keyBits });
  const recorder = await createRecorder(context, ({ allocate, check, setParams }) => {
    const params = allocate('parameters', 'params', PARAMS_BYTES);
    const keys = allocate('cell keys', 'data', 4 * places);
    const data = allocate('neighbours', 'data', tableBytes + 16 * places);
    const table = { buffer: data, size: tableBytes };
    const sorted = { buffer: data, offset: tableBytes };
    const dispatchesOf = perRanges((points) => ({
      key: bind(device, keyPipeline, [params, points, table, keys]),
      fill: bind(device, fillPipeline, [params, points, table, sorter.keys, sorter.order, sorted]),
    }));
    const record: Neighbours['record'] = (encoder, input) => {
      checkOptions('record', input, ['points', ...RECORD_OPTIONS]);
      const checked = check(input.count, maxCount, [{ name: 'points', buffer: input.points, ...layout }]);
      const { capacity, source, ranges } = checked;
      if (ranges[0].buffer === sorter.order) throw new RangeError("points must not be the grid's own order");
      const [first, last] = splitTimestamps(input.timestampWrites);
      setParams(encoder, params, checked);
      encoder.clearBuffer(data, 0, tableBytes);
      computePass(encoder, (pass) => capacity && dispatchesOf(ranges).key(pass, capacity), first);
      // The table starts with the count, capped at what `points` holds.
      sorter.record(encoder, { keys, count: source ? data : capacity });
      computePass(encoder, (pass) => capacity && dispatchesOf(ranges).fill(pass, capacity), last);
    };
    return {
      record,
      order: sorter.order,
      wgsl: userWgsl(grid, tableBytes, group, prefix),
      bindGroup: bindGroupsOf(device, data, group),
      layout: device.createBindGroupLayout({
        label: 'hilbert-gpu neighbours',
        entries: [{ binding: 0, visibility: stagesOf(device), buffer: { type: 'read-only-storage' } }],
      }),
    };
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

/** For the first and the last of a call's passes, so that the two times span them all. */
function splitTimestamps(
  writes: GPUComputePassTimestampWrites | undefined,
): (GPUComputePassTimestampWrites | undefined)[] {
  return (['beginningOfPassWriteIndex', 'endOfPassWriteIndex'] as const).map((end) =>
    writes?.[end] === undefined ? undefined : { querySet: writes.querySet, [end]: writes[end] },
  );
}
