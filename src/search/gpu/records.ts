// Points, boxes and distances as shaders/search/rank.wgsl reads and writes them.
import type { NearestJob } from '../job.js';
import type { Coordinates, SortedPoints } from '../sorted.js';
import { LEAF, type Tree } from '../tree.js';

export const NONE = 0xffffffff;

/** Coordinates are scaled to below 2^122, so that no gap overflows and the least ones are no denormals. */
const TOP_EXPONENT = 120;
/** Below the largest coordinate by this factor, a coordinate starts to lose bits. */
const RANGE = 2 ** -190;
const LEAST_F32 = 2 ** -126;
const LARGEST_F32 = 3.4028234663852886e38;

export interface Encoding {
  dims: number;
  /** Of a coordinate: 1 for an f32, and 2 for an f64. */
  words: number;
  /** A power of two, by which every coordinate is multiplied. */
  scale: number;
  /** The fours that hold a point's axes and its index. */
  blocks: number;
  pointBytes: number;
}

/** The largest magnitude among all the values, and the least but 0. */
function magnitudesOf(...arrays: Coordinates[]): { least: number; largest: number } {
  let least = Infinity;
  let largest = 0;
  for (const values of arrays) {
    for (let i = 0; i < values.length; i++) {
      const magnitude = Math.abs(values[i]);
      if (magnitude > largest) largest = magnitude;
      if (magnitude < least && magnitude > 0) least = magnitude;
    }
  }
  return { least, largest };
}

function largestOf({ tree, queries }: NearestJob): number {
  const root = tree.boxes.subarray(-2 * tree.dims);
  return magnitudesOf(root, queries === tree ? root : queries.points).largest;
}

/** Why no encoding holds a job's coordinates, if that is so. */
export function rangeFault(job: NearestJob): string | undefined {
  const largest = largestOf(job);
  if (largest <= LARGEST_F32) return undefined;
  const { least } = magnitudesOf(job.tree.points, job.queries.points);
  if (least >= largest * RANGE) return undefined;
  return `a GPU cannot measure coordinates as small as ${least} beside one as large as ${largest}`;
}

const fitsF32 = ({ points }: SortedPoints): boolean =>
  points.BYTES_PER_ELEMENT === 4 || points.every((value) => Math.fround(value) === value);

export function encodingOf(job: NearestJob): Encoding {
  const { dims } = job.tree;
  const words = fitsF32(job.tree) && fitsF32(job.queries) ? 1 : 2;
  const blocks = Math.ceil((dims + 1) / 4);
  return {
    dims,
    words,
    scale: 2 ** Math.min(1000, TOP_EXPONENT - Math.floor(Math.log2(largestOf(job)))),
    blocks,
    pointBytes: 16 * words * blocks,
  };
}

/** The `Point` records from `start` to `end`. */
export function packPoints(
  { dims, words, scale, pointBytes }: Encoding,
  { order, points }: Pick<SortedPoints, 'order' | 'points'>,
  start: number,
  end: number,
): Uint32Array<ArrayBuffer> {
  const size = pointBytes / 4;
  const records = new Uint32Array(size * (end - start));
  const floats = new Float32Array(records.buffer);
  const double = new DataView(new ArrayBuffer(8));
  for (let point = start, at = 0; point < end; point++, at += size) {
    records[at + size - 4 * words + 3] = order[point];
    for (let axis = 0; axis < dims; axis++) {
      const value = points[point * dims + axis] * scale;
      if (words === 1) {
        floats[at + axis] = value;
      } else if (Math.abs(value) >= LEAST_F32) {
        // The f32 that is the value cut short, and a `vec4u` later the 29 bits that were cut.
        const to = at + axis + (axis & ~3);
        double.setFloat64(0, value, true);
        const low = double.getUint32(0, true);
        double.setUint32(0, low & 0xe0000000, true);
        floats[to] = double.getFloat64(0, true);
        records[to + 4] = low & 0x1fffffff;
      }
    }
  }
  return records;
}

/** The place of the first leaf in a binary tree over `count` points, whose root is at 1. */
export const firstLeafOf = (count: number): number => 2 ** Math.ceil(Math.log2(Math.ceil(count / LEAF)));

/** That tree, over the points from `start`, which begins a leaf, to `end`. An empty box has the index NONE. */
export function packBoxes(
  encoding: Encoding,
  tree: Tree,
  start: number,
  end: number,
): Uint32Array<ArrayBuffer> {
  const { dims } = tree;
  const size = 2 * dims;
  const firstLeaf = firstLeafOf(end - start);
  const [from, to] = [start / LEAF, Math.ceil(end / LEAF)];
  const lowest = new Uint32Array(2 * firstLeaf).fill(NONE);
  const boxes = new Float64Array(2 * firstLeaf * size);
  lowest.set(tree.lowest.subarray(from, to), firstLeaf);
  boxes.set(tree.boxes.subarray(from * size, to * size), firstLeaf * size);
  for (let node = firstLeaf - 1; node > 0; node--) {
    const left = 2 * node;
    const right = lowest[left + 1] === NONE ? left : left + 1;
    lowest[node] = Math.min(lowest[left], lowest[right]);
    for (let low = 0, high = dims; low < dims; low++, high++) {
      boxes[node * size + low] = Math.min(boxes[left * size + low], boxes[right * size + low]);
      boxes[node * size + high] = Math.max(boxes[left * size + high], boxes[right * size + high]);
    }
  }
  // A box is two points.
  const order = new Uint32Array(2 * lowest.length);
  for (let node = 0; node < lowest.length; node++) order[2 * node] = lowest[node];
  return packPoints(encoding, { order, points: boxes }, 0, order.length);
}

const IMPLICIT_BIT = 2 ** 23;
/** What the last bit of a packed square is worth, for each value of its exponent field. */
const UNITS = Float64Array.from({ length: 512 }, (_, field) => (field ? 2 ** (field - 254 - 23) : 0));

/** The packed square that is nearest to that of `distance`. */
export function packSquare({ scale }: Encoding, distance: number): number {
  const square = (distance * scale) ** 2;
  const field = UNITS.findLastIndex((unit) => unit * IMPLICIT_BIT <= square);
  return field && Math.min((field - 1) * IMPLICIT_BIT + Math.round(square / UNITS[field]), NONE - 1);
}

/** Writes the lists of the sorted queries from `start` on into their rows of the output. */
export function unpackLists(
  { scale }: Encoding,
  { queries, k, maxDistance, out: { indices, distances } }: NearestJob,
  lists: Uint32Array,
  start: number,
): void {
  const unscale = 1 / scale;
  for (let at = 0, query = start; at < lists.length; query++) {
    for (let to = queries.order[query] * k, end = to + k; to < end; to++, at += 2) {
      const square = ~lists[at];
      const index = ~lists[at + 1];
      const distance = Math.sqrt(((square & (IMPLICIT_BIT - 1)) | IMPLICIT_BIT) * UNITS[square >>> 23]);
      indices[to] = index;
      distances[to] = index === ~0 ? Infinity : Math.min(distance * unscale, maxDistance);
    }
  }
}
