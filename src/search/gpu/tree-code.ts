// The WGSL of a tree: its kernels, and the functions for a user's shader.
import float from '../../../shaders/float.wgsl?raw';
import buffer from '../../../shaders/search/tree/buffer.wgsl?raw';
import build from '../../../shaders/search/tree/build.wgsl?raw';
import buildBounds from '../../../shaders/search/tree/build-bounds.wgsl?raw';
import buildBoxes from '../../../shaders/search/tree/build-boxes.wgsl?raw';
import buildGather from '../../../shaders/search/tree/build-gather.wgsl?raw';
import buildSample from '../../../shaders/search/tree/build-sample.wgsl?raw';
import f32 from '../../../shaders/search/tree/f32.wgsl?raw';
import f64 from '../../../shaders/search/tree/f64.wgsl?raw';
import home from '../../../shaders/search/tree/home.wgsl?raw';
import input from '../../../shaders/search/tree/input.wgsl?raw';
import key from '../../../shaders/search/tree/key.wgsl?raw';
import layout from '../../../shaders/search/tree/layout.wgsl?raw';
import list from '../../../shaders/search/tree/list.wgsl?raw';
import measureNarrow from '../../../shaders/search/tree/measure-narrow.wgsl?raw';
import measureWide from '../../../shaders/search/tree/measure-wide.wgsl?raw';
import nearest from '../../../shaders/search/tree/nearest.wgsl?raw';
import rank from '../../../shaders/search/tree/rank.wgsl?raw';
import rowsHeap from '../../../shaders/search/tree/rows-heap.wgsl?raw';
import rowsList from '../../../shaders/search/tree/rows-list.wgsl?raw';
import rowsWithin from '../../../shaders/search/tree/rows-within.wgsl?raw';
import searchResumed from '../../../shaders/search/tree/search-resumed.wgsl?raw';
import searchWhole from '../../../shaders/search/tree/search-whole.wgsl?raw';
import sortKeys from '../../../shaders/search/tree/sort-keys.wgsl?raw';
import sorted from '../../../shaders/search/tree/sorted.wgsl?raw';
import task from '../../../shaders/search/tree/task.wgsl?raw';
import trim from '../../../shaders/search/tree/trim.wgsl?raw';
import walk from '../../../shaders/search/tree/walk.wgsl?raw';
import { createCurve } from '../../curve/curve.js';
import type { CurveShape } from '../../curve/shape.js';
import { assemble, type Header, withPrefix } from '../../gpu/code/assemble.js';
import { unboundCurveCode } from '../../gpu/code/curve-code.js';
import type { GpuContext } from '../../gpu/context.js';
import { PRELUDE } from '../../gpu/passes/dispatch.js';
import type { LayoutOptions } from '../../points/layout.js';
import { LEAF } from '../tree.js';
import { headVectors, MAX_LEVELS, recordVectors, type TreeFormat } from './tree-layout.js';

/** The points or the queries that a kernel reads. `stride` and `offset` count words. */
export interface TreeInput extends TreeFormat, Required<LayoutOptions> {}

export const packedInput = ({ dims, words }: TreeFormat): TreeInput => ({
  dims,
  words,
  stride: dims * words,
  offset: 0,
});

/** Points of more words are measured in a loop. That loads the query again, and saves registers and compile time. */
const MAX_NARROW_WORDS = 16;

/** Code, or a function for code that depends on the points. */
type TreeFile = string | ((format: TreeFormat) => string);

const isWide = ({ dims, words }: TreeFormat): boolean => dims * words > MAX_NARROW_WORDS;
const measureFile: TreeFile = (format) => (isWide(format) ? measureWide : measureNarrow);
const WALK = [buffer, input, sorted, home, rank, measureFile, walk, task];

const KERNELS = {
  sample: [buffer, input, float, build, buildSample],
  bounds: [input, float, trim, buildBounds],
  keys: [buffer, input, curveFile, trim, key, sortKeys],
  gather: [buffer, input, sorted, float, build, buildGather],
  boxes: [buffer, float, build, buildBoxes],
  nearest: [...WALK, list, searchWhole],
  'resumed nearest': [...WALK, list, rowsList, searchResumed],
  'resumed heap': [...WALK, rowsHeap, searchResumed],
  'resumed within': [...WALK, rowsWithin, searchResumed],
};

export type TreeKernel = keyof typeof KERNELS;

/** More bits tell apart denser points beside distant ones, and cost the sort more bytes. */
function bitsOf({ dims, words }: TreeFormat): number {
  if (dims <= 2 || (dims === 3 && words === 2)) return 30;
  return dims <= 6 ? 21 : 14;
}

export const curveOf = (format: TreeFormat): CurveShape =>
  createCurve({ dims: format.dims, bits: bitsOf(format) });

function curveFile(format: TreeFormat): string {
  const { header, files } = unboundCurveCode(curveOf(format));
  return withPrefix('tree_curve_', assemble(header, ...files));
}

/** `files` after what every piece of a tree's code needs. */
function treeCode(format: TreeFormat, header: Header, files: TreeFile[]): string {
  const { dims, words } = format;
  const isSmall = words === 1 && dims <= 4;
  const shape = {
    tree_DIMS: dims,
    tree_WORDS: words,
    tree_RECORD: recordVectors(format),
    tree_POINTS_AT: headVectors(format),
    tree_LEAF: LEAF,
    tree_MAX_LEVELS: MAX_LEVELS,
    tree_BITS: bitsOf(format),
    // A point farther than this from the pivot is an outlier. A spread keeps 512 cells at least.
    tree_OUTLIER_SPREADS: 2 ** Math.min(bitsOf(format) - 10, 11),
    tree_TOP_WORDS: Math.min(curveOf(format).keyWords, 4),
    // A turn of a leaf's loop tests this many blocks of this many points. Larger blocks have more loads in flight,
    // and take registers that cost waves. Written out for larger points, the code would be slow to compile.
    tree_BLOCKS: isSmall ? 4 : 1,
    tree_BLOCK: isSmall || isWide(format) ? 4 : 1,
  };
  const expanded = files.map((file) => (typeof file === 'string' ? file : file(format)));
  return assemble({ ...shape, ...header }, layout, words === 1 ? f32 : f64, ...expanded);
}

/** `k` is for the kernels that keep a list. */
export async function compileTreeKernel(
  context: GpuContext,
  name: TreeKernel,
  { stride, offset, ...format }: TreeInput,
  k?: number,
): Promise<GPUComputePipeline> {
  const { dims, words } = format;
  const label = `tree ${name}${k ? ` ${k}` : ''} ${JSON.stringify([dims, `f${32 * words}`, stride, offset])}`;
  const header = () => ({
    STRIDE: stride,
    OFFSET: offset,
    KEY_WORDS: curveOf(format).keyWords,
    ...(k && { tree_K: k }),
  });
  const source = () => ({ code: treeCode(format, header(), [PRELUDE, ...KERNELS[name]]) });
  return (await context.program(label, source)).pipeline;
}

/** The functions of shaders/search/tree/nearest.wgsl, for f32 points. They lack only `tree_load`. */
export function nearestWgsl(dims: number, k: number): string {
  const widen = `fn tree_widen(position: tree_Position) -> vec4f { return vec4f(position${', 0f'.repeat(4 - dims)}); }`;
  const header = { tree_K: k, tree_Position: dims === 1 ? 'f32' : `vec${dims}f` };
  return treeCode({ dims, words: 1 }, header, [
    curveFile,
    trim,
    key,
    home,
    rank,
    measureFile,
    walk,
    list,
    widen,
    nearest,
  ]);
}
