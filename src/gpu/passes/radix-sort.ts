// A stable least-significant-digit radix sort of keys with indices: count, scan and scatter, a byte a pass.
import count from '../../../shaders/sort/count.wgsl?raw';
import pickWord from '../../../shaders/sort/pick-word.wgsl?raw';
import rank from '../../../shaders/sort/rank.wgsl?raw';
import scan from '../../../shaders/sort/scan.wgsl?raw';
import scatter from '../../../shaders/sort/scatter.wgsl?raw';
import tiles from '../../../shaders/sort/tiles.wgsl?raw';
import { type CurveShape, lowWordMask } from '../../curve/shape.js';
import type { Allocate } from '../buffers.js';
import { assemble, type Header } from '../code/assemble.js';
import type { GpuContext } from '../context.js';
import { bind, type Dispatch, PRELUDE, WORKGROUP_SIZE } from './dispatch.js';
import { compileGather, type GatherPass } from './gather.js';
import { recordBytes } from './map.js';
import type { Params } from './params.js';

/** A row of counts holds 257 bins, padded to whole workgroups of the scan. */
const SHAPE = { KEYS_PER_THREAD: 16, ROW_SIZE: 264, SCAN_COLUMNS: 8 };
export const TILE_SIZE = WORKGROUP_SIZE * SHAPE.KEYS_PER_THREAD;
/** The default alignment of a binding's offset, and the largest. */
const SLOT_BYTES = 256;

export interface SortPrograms {
  count: GPUComputePipeline;
  scan: GPUComputePipeline;
  scatter: GPUComputePipeline;
  /** For keys of more than one word. */
  wide?: { pickWord: GPUComputePipeline; gather: GatherPass };
}

export async function compileSort(
  context: GpuContext,
  { keyWords }: Pick<CurveShape, 'keyWords'>,
): Promise<SortPrograms> {
  const compile = async (label: string, header: Header, ...files: string[]): Promise<GPUComputePipeline> =>
    (await context.program(`sort ${label}`, () => ({ code: assemble(header, PRELUDE, ...files) }))).pipeline;
  const [counter, scanner, scatterer, wide] = await Promise.all([
    compile('count', SHAPE, tiles, count),
    compile('scan', SHAPE, scan),
    compile('scatter', SHAPE, tiles, rank, scatter),
    keyWords > 1 &&
      Promise.all([
        compile(`word of ${keyWords}`, { KEY_WORDS: keyWords }, pickWord),
        compileGather(context, keyWords),
      ]),
  ]);
  return {
    count: counter,
    scan: scanner,
    scatter: scatterer,
    ...(wide && { wide: { pickWord: wide[0], gather: wide[1] } }),
  };
}

/**
 * Up to 1,024 workgroups fill a GPU and keep the scan small. More are used only so that none takes over 32
 * tiles, since llvmpipe ends long loops early.
 */
export function groupsFor(capacity: number): number {
  const tileCount = Math.ceil(capacity / TILE_SIZE);
  return Math.max(Math.min(tileCount, 1024), Math.ceil(tileCount / 32));
}

/** What the sort needs in `params`, for up to `capacity` keys. */
export function sortParams(curve: CurveShape, capacity: number): Pick<Params, 'sortGroups' | 'lowWordMask'> {
  return { sortGroups: groupsFor(capacity), lowWordMask: lowWordMask(curve) };
}

export interface RadixSort {
  /** Where the encoder puts its keys and its marks. The sort may overwrite both. */
  unsorted: GPUBuffer;
  marks: GPUBuffer;
  order: GPUBuffer;
  keys: GPUBuffer;
  /** Takes the `capacity` that `sortParams` got. */
  dispatch: Dispatch;
}

export function createRadixSort(
  device: GPUDevice,
  programs: SortPrograms,
  curve: Pick<CurveShape, 'keyWords' | 'keyBits'>,
  maxCount: number,
  params: GPUBuffer,
  allocate: Allocate,
): RadixSort {
  const { wide } = programs;
  const passes = Math.ceil(curve.keyBits / 8);
  const records = (name: string, width: number): GPUBuffer =>
    allocate(name, 'data', recordBytes(maxCount, width));
  // Pass p reads side (passes - p) % 2, so the last one writes side 0. Wide keys are gathered at the
  // end, and until then their buffer serves as a side.
  const words = [records('keys', curve.keyWords), records('spare words', 1)];
  const indices = [records('order', 1), records('spare indices', 1)];
  const unsorted = wide ? records('unsorted keys', curve.keyWords) : words[passes % 2];
  const counts = allocate('counts', 'data', 4 * SHAPE.ROW_SIZE * (groupsFor(maxCount) + 1));
  const passNumbers = allocate('pass numbers', 'params', passes * SLOT_BYTES);
  const slots = new Uint32Array((passes * SLOT_BYTES) / 4).map((_, word) => (4 * word) / SLOT_BYTES);
  device.queue.writeBuffer(passNumbers, 0, slots);

  const scanCounts = bind(device, programs.scan, [params, counts]);
  const steps = Array.from({ length: passes }, (_, number): Dispatch => {
    const from = (passes - number) % 2;
    const passNumber = { buffer: passNumbers, offset: number * SLOT_BYTES, size: 16 };
    const inputs = [params, passNumber, words[from], indices[from], counts];
    const countKeys = bind(device, programs.count, inputs);
    const scatterKeys = bind(device, programs.scatter, [...inputs, words[1 - from], indices[1 - from]]);
    const pick =
      wide && number % 4 === 0
        ? bind(device, wide.pickWord, [params, passNumber, unsorted, indices[from], words[from]])
        : undefined;
    return (pass, capacity) => {
      const threads = groupsFor(capacity) * WORKGROUP_SIZE;
      pick?.(pass, capacity);
      countKeys(pass, threads);
      scanCounts(pass, (SHAPE.ROW_SIZE / SHAPE.SCAN_COLUMNS) * WORKGROUP_SIZE);
      scatterKeys(pass, threads);
    };
  });
  if (wide) steps.push(wide.gather(params, indices[0], unsorted, words[0]));

  const dispatch: Dispatch = (pass, capacity) => {
    if (capacity > 0) for (const step of steps) step(pass, capacity);
  };
  return { unsorted, marks: indices[passes % 2], order: indices[0], keys: words[0], dispatch };
}
