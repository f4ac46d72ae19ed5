// Points, boxes and distances as shaders/search/rank.wgsl reads and writes them.
import type { NearestJob } from '../job.js';
import type { Coordinates, SortedPoints } from '../sorted.js';
import { LEAF, type Tree } from '../tree.js';

export const NONE = 0xffffffff;

/** Coordinates are scaled to below 2^122, so that no gap overflows and the least ones are no denormals. */
const TOP_EXPONENT = 120;
/** Below the largest coordinate by this factor, a coordinate starts to lose bits. */
const RANGE = 2 ** -190;
const LARGEST_F32 = 3.4028234663852886e38;

export interface Encoding {
  dims: number;
  /** Of a coordinate: 1 for an f32, and 2 for an f64. */
  words: number;
  /** A power of two, by which every coordinate is multiplied. */
  scale: number;
  /** The `vec4u` of a record. */
  pointQuads: number;
  boxQuads: number;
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
  return {
    dims,
    words,
    scale: 2 ** Math.min(1000, TOP_EXPONENT - Math.floor(Math.log2(largestOf(job)))),
    pointQuads: Math.ceil((1 + dims * words) / 4),
    boxQuads: Math.ceil((1 + 2 * dims * words) / 4),
  };
}

/** Records of an index and `length` coordinates, from `start` to `end`. */
function pack(
  { words, scale }: Encoding,
  quads: number,
  length: number,
  [indices, coordinates]: [Uint32Array, Coordinates],
  start: number,
  end: number,
): Uint32Array<ArrayBuffer> {
  const records = new Uint32Array(4 * quads * (end - start));
  const floats = new Float32Array(records.buffer);
  const double = new DataView(new ArrayBuffer(8));
  for (let record = start, at = 0; record < end; record++, at += 4 * quads) {
    records[at] = indices[record];
    for (let i = 0; i < length; i++) {
      const value = coordinates[record * length + i] * scale;
      if (words === 1) {
        floats[at + 1 + i] = value;
      } else if (Math.abs(value) >= 2 ** -126) {
        // The f32 that is the value cut short, then the 29 bits that were cut.
        double.setFloat64(0, value, true);
        const low = double.getUint32(0, true);
        double.setUint32(0, low & 0xe0000000, true);
        floats[at + 1 + 2 * i] = double.getFloat64(0, true);
        records[at + 2 + 2 * i] = low & 0x1fffffff;
      }
    }
  }
  return records;
}

export function packPoints(
  encoding: Encoding,
  { order, points }: SortedPoints,
  start: number,
  end: number,
): Uint32Array<ArrayBuffer> {
  return pack(encoding, encoding.pointQuads, encoding.dims, [order, points], start, end);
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
    for (let i = 0; i < size; i++) {
      const [a, b] = [boxes[left * size + i], boxes[right * size + i]];
      boxes[node * size + i] = i < dims ? Math.min(a, b) : Math.max(a, b);
    }
  }
  return pack(encoding, encoding.boxQuads, size, [lowest, boxes], 0, 2 * firstLeaf);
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
