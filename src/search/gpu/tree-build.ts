// Builds a tree from points on the GPU: trimmed bounds, one sort, a gather, and the boxes level by level.
import type { Allocate } from '../../gpu/buffers.js';
import type { GpuContext } from '../../gpu/context.js';
import { bind, type Dispatch, type Resource, WORKGROUP_SIZE } from '../../gpu/passes/dispatch.js';
import { compileTreeKernel, type TreeInput } from './tree-code.js';
import { headOf, leavesOf, MAX_LEVELS } from './tree-layout.js';
import { compileCurveSorter } from './tree-sort.js';

/** Enough that the few atomics of a workgroup of the bounds cost nothing beside its reads. */
const POINTS_PER_THREAD = 64;
/** The default alignment of a binding's offset, and the largest. */
const SLOT_BYTES = 256;

interface TreeBuilder {
  /** The dispatch takes the most that the count in `params` can be. With no points, `points` may be left out. */
  bind(tree: Resource, points?: Resource): Dispatch;
  /** From the next submission on, point 0 has this index. */
  setFirstIndex(firstIndex: number): void;
}

export async function compileTreeBuilder(
  context: GpuContext,
  input: TreeInput,
  maxCount: number,
): Promise<(params: GPUBuffer, allocate: Allocate) => TreeBuilder> {
  const { device } = context;
  const [createSorter, sample, bounds, gather, boxes] = await Promise.all([
    compileCurveSorter(context, input, maxCount),
    ...(['sample', 'bounds', 'gather', 'boxes'] as const).map((name) =>
      compileTreeKernel(context, name, input),
    ),
  ]);
  // The bounds stride over one row of workgroups.
  const rowThreads = device.limits.maxComputeWorkgroupsPerDimension * WORKGROUP_SIZE;

  return (params, allocate) => {
    const sorter = createSorter(params, allocate);
    // The `BuildStep` struct of shaders/search/tree/build.wgsl, for each level.
    const steps = allocate('build steps', 'params', MAX_LEVELS * SLOT_BYTES);
    const stepOf = (level: number) => ({ buffer: steps, offset: level * SLOT_BYTES, size: SLOT_BYTES });
    const stepWords = new Uint32Array((MAX_LEVELS * SLOT_BYTES) / 4);
    for (let level = 0; level < MAX_LEVELS; level++) stepWords[(level * SLOT_BYTES) / 4] = level;
    device.queue.writeBuffer(steps, 0, stepWords);

    return {
      setFirstIndex: (firstIndex) => device.queue.writeBuffer(steps, 4, Uint32Array.of(firstIndex)),
      bind(tree, points) {
        const takeSample = bind(device, sample, [params, tree, points ?? sorter.sorted[0]]);
        if (!points) return (pass) => takeSample(pass, input.dims * WORKGROUP_SIZE);
        const findBounds = bind(device, bounds, [params, headOf(input, tree), points]);
        const sort = sorter.bind(tree, points);
        const gatherPoints = bind(device, gather, [params, tree, points, stepOf(0), ...sorter.sorted]);
        const makeBoxes: Dispatch[] = [];
        return (pass, capacity) => {
          takeSample(pass, input.dims * WORKGROUP_SIZE);
          findBounds(pass, Math.min(Math.ceil(capacity / POINTS_PER_THREAD), rowThreads));
          sort(pass, capacity);
          gatherPoints(pass, capacity);
          // No search reads the root's box.
          for (let level = 0, nodes = leavesOf(capacity); nodes > 1; level++, nodes = Math.ceil(nodes / 4)) {
            makeBoxes[level] ??= bind(device, boxes, [undefined, tree, undefined, stepOf(level)]);
            makeBoxes[level](pass, nodes);
          }
        };
      },
    };
  };
}
