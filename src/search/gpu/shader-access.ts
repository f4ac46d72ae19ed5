// What the grid and the tree share: the one buffer that each is built in, and a user's shader's way to read it.
import { checkInteger, show } from '../../base/checks.js';
import { checkPrefix } from '../../gpu/code/assemble.js';
import type { Range } from '../../gpu/passes/ranges.js';
import { type Checked, checkApart } from '../../gpu/resident/checks.js';
import type { Recording } from '../../gpu/resident/recording.js';
import type { BufferRange } from '../../gpu/resident/types.js';

/** Where `wgsl` stands among the declarations of your shader. */
export interface ShaderOptions {
  /** The bind group that `wgsl` takes for itself. Default 1. */
  group?: number;
  /** Starts every name that `wgsl` declares. Default `'grid_'` for a grid, and `'tree_'` for a tree. */
  prefix?: string;
}

/** Where a grid or a tree is built. */
export interface SearchBuffer {
  /**
   * The one storage buffer that the WGSL reads, as an `array<vec4u>`. Each `record` without `into` fills it.
   * Its layout is private, and may change between releases.
   */
  readonly buffer: GPUBuffer;
  /** The size of `buffer`, and the least size of `into`. It is a multiple of 16. */
  readonly byteLength: number;
}

/** The option of `record` for an engine that makes its own buffers. */
export interface IntoOption {
  /**
   * To build in, in place of `buffer`. It needs the usage `STORAGE` and `byteLength` bytes. Bind it yourself, and
   * read it through `wgslFor`.
   */
  into?: BufferRange;
}

/** The search as WGSL functions, for a shader of your own. */
export interface ShaderAccess {
  /** WGSL to put in front of a shader. It declares `buffer` as binding 0 of bind group `group`. */
  readonly wgsl: string;
  /**
   * The functions of `wgsl` with no binding declared, for an engine that makes its own bind groups. They read the
   * `array<vec4u>` that the WGSL expression `name` denotes at module scope, such as `'cells'` or `'cells.value'`.
   * Throws a `TypeError` unless `name` is a string with something in it.
   */
  wgslFor(name: string): string;
  /** What to set as bind group `group` for this pipeline. It binds `buffer`, and is made once for each pipeline. */
  bindGroup(pipeline: GPUComputePipeline | GPURenderPipeline): GPUBindGroup;
  /** That group's entry in an explicit pipeline layout. */
  readonly layout: GPUBindGroupLayout;
}

export const SHADER_OPTIONS = ['group', 'prefix'];

type Kind = 'grid' | 'tree';

interface ShaderNames extends Required<ShaderOptions> {
  kind: Kind;
}

const STAGE = { VERTEX: 0x1, FRAGMENT: 0x2, COMPUTE: 0x4 };

export function checkShaderOptions(device: GPUDevice, kind: Kind, options: ShaderOptions): ShaderNames {
  return {
    kind,
    group: checkInteger('group', options.group ?? 1, 0, device.limits.maxBindGroups - 1),
    prefix: checkPrefix(options.prefix, `${kind}_`),
  };
}

/**
 * The `own.size` bytes that a `record` call builds in. They must be apart from its points and its count. A kernel that
 * writes the result must declare the points `read_write` too, since they may be a part of the same buffer.
 */
export function checkInto(
  check: Recording['check'],
  into: BufferRange | undefined,
  own: GPUBuffer,
  { ranges: [points], source }: Checked,
): Range {
  const [given] = check(0, 0, [{ name: 'into', buffer: into, own, words: 1 }]).ranges;
  if (given.size < own.size)
    throw new RangeError(`into is too small: it has ${given.size} bytes, and byteLength is ${own.size}`);
  const range = { ...given, size: own.size };
  checkApart('into', range, 'points', points);
  if (source) checkApart('into', range, 'count', { ...source, size: 4 });
  return range;
}

/**
 * Every name that `code` declares starts with `grid_` or `tree_`, and it reads the buffer only through
 * `grid_load(at: u32) -> vec4u` or `tree_load`, which this adds. So none of its variables can hide the user's array.
 */
export function createShaderAccess(
  device: GPUDevice,
  buffer: GPUBuffer,
  code: string,
  { kind, group, prefix }: ShaderNames,
): ShaderAccess {
  const functions = code.replace(new RegExp(`\\b${kind}_`, 'g'), prefix);
  const wgslFor = (name: string): string => {
    if (typeof name !== 'string' || name.trim() === '')
      throw new TypeError(`wgslFor takes the WGSL name of an array<vec4u>, got ${show(name)}`);
    return `fn ${prefix}load(${prefix}at: u32) -> vec4u { return ${name}[${prefix}at]; }\n${functions}`;
  };
  // One binding, so that any function of `wgsl` gives a pipeline with `layout: 'auto'` the whole group.
  const binding = `@group(${group}) @binding(0) var<storage> ${prefix}data: array<vec4u>;\n`;
  return {
    wgsl: binding + wgslFor(`${prefix}data`),
    wgslFor,
    bindGroup: bindGroupsOf(device, buffer, kind, group),
    layout: device.createBindGroupLayout({
      label: `hilbert-gpu ${kind}`,
      entries: [{ binding: 0, visibility: stagesOf(device), buffer: { type: 'read-only-storage' } }],
    }),
  };
}

/** Compatibility mode may allow no storage buffer in a stage that draws. */
function stagesOf({ limits }: GPUDevice): number {
  return (
    STAGE.COMPUTE |
    (limits.maxStorageBuffersInFragmentStage === 0 ? 0 : STAGE.FRAGMENT) |
    (limits.maxStorageBuffersInVertexStage === 0 ? 0 : STAGE.VERTEX)
  );
}

function bindGroupsOf(
  device: GPUDevice,
  buffer: GPUBuffer,
  kind: Kind,
  group: number,
): ShaderAccess['bindGroup'] {
  const made = new WeakMap<GPUPipelineBase, GPUBindGroup>();
  return (pipeline) => {
    if (typeof pipeline?.getBindGroupLayout !== 'function') {
      throw new TypeError(
        `bindGroup takes the pipeline whose shader uses the ${kind}, got ${show(pipeline)}`,
      );
    }
    const bindGroup =
      made.get(pipeline) ??
      device.createBindGroup({
        label: `hilbert-gpu ${kind}, for group ${group} of a shader that calls its wgsl`,
        layout: pipeline.getBindGroupLayout(group),
        entries: [{ binding: 0, resource: { buffer } }],
      });
    made.set(pipeline, bindGroup);
    return bindGroup;
  };
}

/** For the first and the last of a call's passes, so that the two times span them all. */
export function splitTimestamps(
  writes: GPUComputePassTimestampWrites | undefined,
): (GPUComputePassTimestampWrites | undefined)[] {
  return (['beginningOfPassWriteIndex', 'endOfPassWriteIndex'] as const).map((end) =>
    writes?.[end] === undefined ? undefined : { querySet: writes.querySet, [end]: writes[end] },
  );
}
