// Runs searches on wasm/search/, in an instance that holds a copy of the tree and goes when the batch does.
import { instantiate } from '../base/wasm.js';
import { copyArray } from '../threads/memory.js';
import type { SearchBatch } from './batch.js';
import { BINARY } from './binary.js';
import type { Hits } from './hits.js';
import { limitOf } from './query.js';
import { type Coordinates, floatType } from './sorted.js';
import { LEAF } from './tree.js';

/** What wasm/search/index.ts exports. */
interface SearchExports {
  factors: WebAssembly.Global;
  written: WebAssembly.Global;
  setTree(...shapeAndAddresses: number[]): void;
  setQueue(address: number, bytes: number, boxes: number): void;
  setRows(k: number, most: number, limit: number): void;
  setOutput(indices: number, distances: number, room: number, hasDistances: boolean): void;
  search(size: number, queries: number, rows: number, lengths: number): number;
}

export interface SearchKernels {
  /** Where the kernels read a block's queries, and write the length of each row. */
  queries: Coordinates;
  lengths: Uint32Array;
  /** Adds rows to `hits`, from the query `start` on. Returns `end`, or else the query that it leaves to the twin. */
  search(start: number, end: number, hits: Hits): number;
}

/** As in wasm/search/memory.ts. */
const MAX_CANDIDATES = 512;
/** The kernels keep their own tables in the first page. */
const PAGE = 2 ** 16;
/** The entries of one call of the kernels. A longer row is left to the twin. */
const ROOM = 2 ** 17;
/** No guess lists more nodes than this, so that one which meets a heap of coincident points is soon given up. */
const MAX_GUESSED_NODES = 2 ** 14;

/** By the number of points that a guessed bound held, the factor to a bound that holds `wanted`. */
function fillFactors(factors: Float64Array, k: number, wanted: number, dims: number): void {
  for (let count = 0; count < factors.length; count++) {
    // A count in range is mostly noise, and the last stands for all larger ones.
    const trust = count === factors.length - 1 ? 1.5 : count < k ? 1 : 0.6;
    factors[count] = (wanted / (count + 0.5)) ** ((2 * trust) / dims);
  }
}

/** Undefined where the kernels cannot take the batch. They read floats of `size` bytes. */
export function openKernels(
  { tree, k, radius, hasDistances, maxEntries, blockSize }: SearchBatch,
  size: number,
): SearchKernels | undefined {
  if (2 * k > MAX_CANDIDATES) return undefined;
  const { dims, leaves, firstLeaf, firstDeep } = tree;
  const guessedNodes = Math.min(32 * (k + LEAF) * 2 ** Math.max(0, dims - 3), MAX_GUESSED_NODES);
  const queueBytes = 4 * Math.min(firstLeaf + leaves + LEAF, k > 0 ? guessedNodes : Infinity);
  const room = maxEntries === 0 ? 0 : ROOM;

  let bytes = PAGE;
  const reserve = (length: number): number => {
    const start = bytes;
    bytes += Math.ceil(length / 64) * 64;
    return start;
  };
  const [boxesAt, pointsAt, orderAt, queueAt, groupBoxesAt, queriesAt, lengthsAt, indicesAt, distancesAt] = [
    size * tree.boxes.length,
    size * leaves * LEAF * dims,
    4 * tree.count,
    2 * queueBytes + 64,
    2 * size * dims * (queueBytes / 4 + 8),
    size * blockSize * dims,
    4 * blockSize,
    4 * (room + 2 * MAX_CANDIDATES),
    8 * (room + 2 * MAX_CANDIDATES),
  ].map(reserve);
  const wasm = instantiate<SearchExports>(BINARY, { bytes });
  if (!wasm) return undefined;
  const { buffer } = wasm.memory;
  const Floats = floatType(size);
  const copy = (source: Coordinates, target: Coordinates): void =>
    source.BYTES_PER_ELEMENT === size ? copyArray(target, source) : target.set(source);
  copy(tree.boxes, new Floats(buffer, boxesAt, tree.boxes.length));
  copy(tree.points, new Floats(buffer, pointsAt, leaves * LEAF * dims).fill(NaN, tree.points.length));
  copyArray(new Uint32Array(buffer, orderAt, tree.count), tree.order);
  wasm.setTree(size, dims, firstLeaf, firstDeep, leaves, boxesAt, pointsAt, orderAt);
  wasm.setQueue(queueAt, queueBytes, groupBoxesAt);

  // A bound that holds `wanted` points on average seldom holds fewer than k.
  const wanted = k + 1.5 * Math.sqrt(k) + 2;
  const most = Math.min(MAX_CANDIDATES, Math.ceil(3 * wanted) + LEAF);
  fillFactors(new Float64Array(buffer, wasm.factors.value, most + 1), k, wanted, dims);
  wasm.setRows(k, most, limitOf(radius, 1));
  wasm.setOutput(indicesAt, distancesAt, room, hasDistances);
  return {
    queries: new Floats(buffer, queriesAt, blockSize * dims),
    lengths: new Uint32Array(buffer, lengthsAt, blockSize),
    search(start, end, hits) {
      const rows = wasm.search(size, queriesAt + start * dims * size, end - start, lengthsAt + 4 * start);
      const written: number = wasm.written.value;
      hits.reserve(written);
      hits.indices.set(new Uint32Array(buffer, indicesAt, written), hits.length);
      if (hasDistances) hits.distances.set(new Float64Array(buffer, distancesAt, written), hits.length);
      hits.length += written;
      return start + rows;
    },
  };
}
