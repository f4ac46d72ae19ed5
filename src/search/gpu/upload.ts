// Takes a batch's points to the GPU and builds their trees there. An index's trees stay for later calls.
import type { GpuCall } from '../../gpu/batch/call.js';
import { type Allocate, bindingLimit } from '../../gpu/buffers.js';
import type { GpuContext } from '../../gpu/context.js';
import { computePass } from '../../gpu/passes/dispatch.js';
import { PARAMS_BYTES, packParams } from '../../gpu/passes/params.js';
import type { PointView } from '../../points/layout.js';
import type { TreeIndex } from '../point-index.js';
import { type CoordinateFormat, inputViewOf, packPoints } from './convert.js';
import { compileTreeBuilder } from './tree-build.js';
import { packedInput } from './tree-code.js';
import { pointBytes, pointsWithin, treeBytes } from './tree-layout.js';

/** The most that an engine keeps of indices' trees: 13 million points of 3D f32. */
const KEPT_BYTES = 256 * 2 ** 20;
/** Converted and written at once. It bounds the host's memory, and how long the event loop waits. */
const SLICE_BYTES = 16 * 2 ** 20;

/** As many of the points as one binding holds the tree of. */
interface CloudPart {
  start: number;
  count: number;
  tree: GPUBuffer;
}

export interface GpuCloud {
  format: CoordinateFormat;
  /** One at least. */
  parts: CloudPart[];
  /** Each part's packed points, where they were asked for. */
  points?: GPUBuffer[];
}

interface UploadOptions {
  keepsPoints?: boolean;
  allocateTree?: Allocate;
}

export async function uploadCloud(
  { context, signal, allocate }: GpuCall,
  view: PointView,
  format: CoordinateFormat,
  { keepsPoints = false, allocateTree = allocate }: UploadOptions = {},
): Promise<GpuCloud> {
  const { device } = context;
  const partSize = Math.min(view.count, pointsWithin(format, bindingLimit(device)));
  const bytes = pointBytes(format);
  const sliceSize = Math.floor(SLICE_BYTES / bytes);
  const createBuilder = await context.wait(
    compileTreeBuilder(context, packedInput(format), partSize),
    signal,
  );
  const [params, builder] = await context.checked(() => {
    const buffer = allocate('parameters', 'params', PARAMS_BYTES);
    return [buffer, createBuilder(buffer, allocate)] as const;
  }, signal);

  const parts: CloudPart[] = [];
  const inputs: GPUBuffer[] = [];
  for (let start = 0; parts.length === 0 || start < view.count; start += partSize) {
    const count = Math.min(partSize, view.count - start);
    for (let done = 0; done < count; done += sliceSize) {
      const slice = packPoints(format, view, start + done, Math.min(sliceSize, count - done));
      await context.checked(() => {
        if (done === 0 && (keepsPoints || start === 0))
          inputs.push(allocate('points', 'data', count * bytes));
        device.queue.writeBuffer(inputs[inputs.length - 1], done * bytes, slice);
      }, signal);
    }
    await context.checked(() => {
      const tree = allocateTree('tree', 'data', treeBytes(format, count));
      parts.push({ start, count, tree });
      device.queue.writeBuffer(params, 0, packParams({ count }));
      builder.setFirstIndex(start);
      const encoder = device.createCommandEncoder({ label: 'hilbert-gpu' });
      computePass(encoder, (pass) => builder.bind(tree, inputs.at(-1))(pass, count));
      device.queue.submit([encoder.finish()]);
    }, signal);
  }
  return { format, parts, points: keepsPoints ? inputs : undefined };
}

const bytesOfTrees = ({ parts }: GpuCloud): number => parts.reduce((sum, { tree }) => sum + tree.size, 0);

/** The indices that one engine has uploaded. It changes only in a call's turn, or when an index is collected. */
export class KeptClouds {
  readonly #context: GpuContext;
  readonly #byIndex = new WeakMap<TreeIndex, GpuCloud>();
  /** The least recently used first. */
  readonly #kept = new Set<GpuCloud>();
  readonly #collected = new FinalizationRegistry<GpuCloud>((cloud) => this.drop(cloud));

  constructor(context: GpuContext) {
    this.#context = context;
  }

  find(index: TreeIndex): GpuCloud | undefined {
    const cloud = this.#byIndex.get(index);
    if (!cloud || !this.#kept.delete(cloud)) return undefined;
    this.#kept.add(cloud);
    return cloud;
  }

  keep(index: TreeIndex, cloud: GpuCloud): void {
    this.#byIndex.set(index, cloud);
    this.#kept.add(cloud);
    this.#collected.register(index, cloud, cloud);
    let bytes = [...this.#kept].reduce((sum, kept) => sum + bytesOfTrees(kept), 0);
    for (const oldest of this.#kept) {
      if (bytes <= KEPT_BYTES || oldest === cloud) break;
      bytes -= bytesOfTrees(oldest);
      this.drop(oldest);
    }
  }

  drop(cloud: GpuCloud): void {
    this.#kept.delete(cloud);
    this.#collected.unregister(cloud);
    this.#context.buffers.destroy(cloud.parts.map(({ tree }) => tree));
  }
}

const keptByContext = new WeakMap<GpuContext, KeptClouds>();

/** The result may have more words than `format`, if an earlier call needed them. */
export async function uploadIndex(
  call: GpuCall,
  index: TreeIndex,
  format: CoordinateFormat,
): Promise<GpuCloud> {
  const { context } = call;
  const kept = keptByContext.get(context) ?? new KeptClouds(context);
  keptByContext.set(context, kept);
  const found = kept.find(index);
  if (found && found.format.scale === format.scale && found.format.words >= format.words) return found;
  if (found) kept.drop(found);
  if (treeBytes(format, index.count) > KEPT_BYTES) return uploadCloud(call, inputViewOf(index), format);

  const trees: GPUBuffer[] = [];
  const allocateTree: Allocate = (...request) => trees[trees.push(context.buffers.create(...request)) - 1];
  try {
    const cloud = await uploadCloud(call, inputViewOf(index), format, { allocateTree });
    kept.keep(index, cloud);
    return cloud;
  } catch (error) {
    context.buffers.destroy(trees);
    throw error;
  }
}
