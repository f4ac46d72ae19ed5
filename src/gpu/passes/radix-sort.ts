// A stable sort of keys with indices: radix passes over a prefix, more over its long runs of ties, and a merge
// sort of the short ones in workgroup memory.
import float from '../../../shaders/float.wgsl?raw';
import count from '../../../shaders/sort/count.wgsl?raw';
import finish from '../../../shaders/sort/finish.wgsl?raw';
import gather from '../../../shaders/sort/gather.wgsl?raw';
import load from '../../../shaders/sort/load.wgsl?raw';
import pick from '../../../shaders/sort/pick.wgsl?raw';
import rank from '../../../shaders/sort/rank.wgsl?raw';
import rows from '../../../shaders/sort/rows.wgsl?raw';
import runs from '../../../shaders/sort/runs.wgsl?raw';
import scan from '../../../shaders/sort/scan.wgsl?raw';
import scatter from '../../../shaders/sort/scatter.wgsl?raw';
import stageFile from '../../../shaders/sort/stage.wgsl?raw';
import type { Allocate } from '../buffers.js';
import { assemble } from '../code/assemble.js';
import type { GpuContext } from '../context.js';
import { bind, type Dispatch, PRELUDE, type Resource, WORKGROUP_SIZE } from './dispatch.js';
import { recordBytes } from './map.js';
import { planSort, type SortPlan, type SortSpec } from './sort-plan.js';

const KEYS_PER_THREAD = 12;
export const TILE_SIZE = WORKGROUP_SIZE * KEYS_PER_THREAD;
/** From one probe for long runs to the next: a little under half of the 1,024 keys that the finish sorts at once. */
export const SPAN = 480;
/** A row of counts holds 257 bins, padded to whole workgroups of the scan. */
export const ROW_SIZE = 264;
const SCAN_COLUMNS = 8;
/** This many rows fill a GPU and keep the scan small. */
const ENOUGH_ROWS = 256;
/** A row has no more tiles than this, so that the last rows of a large sort do not keep the GPU waiting. */
const MOST_TILES = 8;
/** Windows times words for a workgroup of the finish: llvmpipe ends a thread's loops after 65,535 turns in all. */
const MOST_WINDOWS = 24;
const SHAPE = {
  KEYS_PER_THREAD,
  TILE_SIZE,
  SPAN,
  WINDOW_KEYS: 8,
  ROW_SIZE,
  SCAN_COLUMNS,
  ENOUGH_ROWS,
  MOST_TILES,
};
/** The default alignment of a binding's offset, and the largest. */
const SLOT_BYTES = 256;

const KERNELS = {
  count: [rows, load, count],
  pick: [rows, pick, count],
  scan: [scan],
  scatter: [rows, rank, scatter],
  runs: [runs],
  finish: [finish],
  gather: [rows, gather],
};

export interface SortPrograms {
  plan: SortPlan;
  /** Only those that the plan needs. */
  pipelines: Record<keyof typeof KERNELS, GPUComputePipeline>;
}

export async function compileSort(context: GpuContext, spec: SortSpec): Promise<SortPrograms> {
  const plan = planSort(spec);
  const { keyWords, runPasses } = plan;
  const { floats = false, descending = false } = spec;
  const pipelines = {} as SortPrograms['pipelines'];
  const compile = async (name: keyof typeof KERNELS, words = 1): Promise<void> => {
    const header = { ...SHAPE, KEY_WORDS: words, FLOATS: floats, DESCENDING: descending };
    const traits = [words > 1 && `of ${words} words`, floats && 'of floats', descending && 'descending'];
    const program = await context.program(['sort', name, ...traits.filter(Boolean)].join(' '), () => ({
      code: assemble(header, PRELUDE, float, stageFile, ...KERNELS[name]),
    }));
    pipelines[name] = program.pipeline;
  };
  await Promise.all([
    compile('scatter'),
    compile('count'),
    compile('scan'),
    ...(runPasses.length > 0 ? [compile('runs'), compile('finish', keyWords)] : []),
    ...(keyWords > 1 ? [compile('pick', keyWords), compile('gather', keyWords)] : []),
  ]);
  return { plan, pipelines };
}

/** The most rows that up to `capacity` keys are cut into. */
function rowsFor(capacity: number): number {
  const tiles = Math.ceil(capacity / TILE_SIZE);
  return Math.max(Math.min(tiles, ENOUGH_ROWS), Math.ceil(tiles / MOST_TILES));
}

/** The `Stage` struct of shaders/sort/stage.wgsl for each pass, then for the prefix, and then for the gather. */
function packStages(plan: SortPlan, hasMarks: boolean): Uint32Array<ArrayBuffer> {
  const { keyBits, keyWords, prefixBits, passes, runPasses } = plan;
  const wordBits = Math.min(keyBits, 32);
  const restBits = keyBits - prefixBits;
  const prefix = ((1n << BigInt(prefixBits)) - 1n) << BigInt(restBits - 32 * Math.max(keyWords - 2, 0));
  const stages = [
    ...[...passes, ...runPasses].map(({ shift, bits, keyBit = 0 }, i) => {
      const markedWord = i === 0 && hasMarks && 2 ** wordBits - 1;
      return [shift, 2 ** bits - 1, i === 0, markedWord, i >= passes.length, keyBit];
    }),
    [wordBits - prefixBits, 2 ** prefixBits - 1, 0, 0, 0, restBits, prefix & 0xffffffffn, prefix >> 32n],
    [0, 0, 0, 0, runPasses.length > 0, 0, 0, 0, runPasses.length % 2],
  ];
  const words = new Uint32Array((stages.length * SLOT_BYTES) / 4);
  for (const [i, stage] of stages.entries()) words.set(stage.map(Number), (i * SLOT_BYTES) / 4);
  return words;
}

export interface BoundSort<Output> {
  /** Where an encoder is to put its keys and its marks. The sort may overwrite both. */
  keys: Output | GPUBuffer;
  marks: Output | GPUBuffer;
  /** Takes the most that the count in `params` can be. */
  dispatch: Dispatch;
}

export interface RadixSort {
  /** Outputs for a caller that has none. */
  keys: GPUBuffer;
  order: GPUBuffer;
  /** A sort that no encoder feeds takes `input`, and leaves it as it is. */
  into<Output extends Resource>(keys: Output, order: Output, input?: Output): BoundSort<Output>;
}

export function createRadixSort(
  device: GPUDevice,
  { plan, pipelines }: SortPrograms,
  params: GPUBuffer,
  allocate: Allocate,
  fromEncoder: boolean,
): RadixSort {
  const { keyWords, maxCount, passes, runPasses } = plan;
  const allPasses = [...passes, ...runPasses];
  const isWide = keyWords > 1;
  const hasRuns = runPasses.length > 0;
  const records = (name: string, width: number): GPUBuffer =>
    allocate(name, 'data', recordBytes(maxCount, width));
  const spare = [records('spare words', 1), records('spare indices', 1)];
  const unsorted = isWide && fromEncoder ? records('unsorted keys', keyWords) : undefined;
  const probes = hasRuns ? Math.ceil(maxCount / SPAN) : 0;
  // A long run takes in two probes or more, and may end in a row that is not full.
  const mostRows = rowsFor(maxCount) + (probes >> 1);
  const counts = allocate('counts', 'data', 4 * ROW_SIZE * (mostRows + 1));
  const longRuns = allocate('long runs', 'dispatch', 16 * (mostRows + 2));
  const cuts = allocate('cuts', 'data', 8 * (probes + 1));
  const stageWords = packStages(plan, fromEncoder);
  const stages = allocate('stages', 'params', stageWords.byteLength);
  device.queue.writeBuffer(stages, 0, stageWords);

  const forRows = (capacity: number): number => rowsFor(capacity) * WORKGROUP_SIZE;
  const forColumns = (): number => (ROW_SIZE / SCAN_COLUMNS) * WORKGROUP_SIZE;
  const forProbes = (capacity: number): number => Math.ceil(capacity / SPAN) + 1;
  const forLongRuns = (): GPUBuffer => longRuns;
  const forWindows = (capacity: number): number =>
    Math.max(rowsFor(capacity), Math.ceil((capacity * keyWords) / (MOST_WINDOWS * SPAN))) * WORKGROUP_SIZE;

  const into: RadixSort['into'] = (keys, order, given) => {
    const steps: Dispatch[] = [];
    const add = (
      name: keyof typeof KERNELS,
      stage: number,
      threadsFor: (capacity: number) => number | GPUBuffer,
      ...resources: Resource[]
    ): void => {
      const slot = { buffer: stages, offset: stage * SLOT_BYTES, size: SLOT_BYTES };
      const dispatch = bind(device, pipelines[name], [params, slot, ...resources]);
      steps.push((pass, capacity) => dispatch(pass, threadsFor(capacity)));
    };
    // The passes go to and fro between the outputs and the spare side, and those over the prefix end on the
    // outputs. Keys of several words are gathered at the end, and until then `keys` holds single words.
    const sideBefore = (pass: number): (typeof keys | GPUBuffer)[] =>
      (passes.length + pass) % 2 ? spare : [keys, order];
    const [firstWords, marks] = sideBefore(0);
    const input = given ?? unsorted ?? firstWords;
    const prefixStage = allPasses.length;
    for (const [i, { keyBit }] of allPasses.entries()) {
      const [words, indices] = sideBefore(i);
      const inputs = [longRuns, i > 0 || isWide ? words : input, indices, counts];
      const threadsFor = i < passes.length ? forRows : forLongRuns;
      if (i === passes.length) add('runs', prefixStage, forProbes, longRuns, keys, cuts);
      if (keyBit === undefined) add('count', i, threadsFor, ...inputs);
      else add('pick', i, threadsFor, ...inputs, input);
      add('scan', i, forColumns, longRuns, counts);
      add('scatter', i, threadsFor, ...inputs, ...sideBefore(i + 1));
    }
    if (isWide)
      add('gather', prefixStage + 1, hasRuns ? forLongRuns : forRows, longRuns, keys, spare[1], order, input);
    // With keys of one word it reads nothing from its last binding.
    if (hasRuns) add('finish', prefixStage, forWindows, cuts, keys, order, isWide ? input : spare[0]);
    const dispatch: Dispatch = (pass, capacity) => {
      for (const step of steps) step(pass, capacity);
    };
    return { keys: input, marks, dispatch };
  };
  return { keys: records('keys', keyWords), order: records('order', 1), into };
}
