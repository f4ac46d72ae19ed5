// Lays a batch out for the kernels of wasm/search/, in an instance of its own, which goes when the batch does.
import { unpackBinary } from '../cpu/unpack.js';
import type { Batch, Search } from './batch.js';
import { BINARY } from './binary.js';
import { limitOf } from './measure.js';
import { fillRow } from './nearest.js';
import type { Coordinates } from './sorted.js';
import { FAN, LEAF, type Tree } from './tree.js';

/** What wasm/search/index.ts exports. */
interface Exports {
  memory: WebAssembly.Memory;
  factors: WebAssembly.Global;
  free: WebAssembly.Global;
  prepare(...settings: number[]): void;
  search(size: number, queries: number, rows: number, indices: number, distances: number): void;
}

const MAX_CANDIDATES = 512;
const PAGE = 2 ** 16;

let compiled: WebAssembly.Module | null | undefined;

/** Null where the host lacks WebAssembly SIMD or a Content Security Policy forbids it. */
function loadModule(): WebAssembly.Module | null {
  if (compiled === undefined) {
    try {
      compiled = new WebAssembly.Module(unpackBinary(BINARY));
    } catch {
      compiled = null;
    }
  }
  return compiled;
}

/** Short leaves are padded with points at infinity. */
function writeLeaves({ dims, count, points, order }: Tree, values: Coordinates, words: Uint32Array): void {
  const spacing = values.BYTES_PER_ELEMENT / 4;
  const length = LEAF * (dims + 1);
  values.fill(Infinity, -length);
  for (let place = 0, from = 0; place < count; place++) {
    let at = (place >> 4) * length + (place & 15);
    for (let axis = 0; axis < dims; axis++, at += LEAF) values[at] = points[from++];
    words[at * spacing] = order[place];
  }
}

/** Writes the parents of one level. `below` is the address of that level, and `childBytes` its spacing. */
function writeNodes(
  { dims, levels, boxes }: Tree,
  level: number,
  values: Coordinates,
  words: Uint32Array,
  below: number,
  childBytes: number,
): void {
  const spacing = values.BYTES_PER_ELEMENT / 4;
  const length = 2 * FAN * dims + FAN / spacing;
  values.fill(Infinity, -length);
  for (let child = 0; child < levels[level + 1] - levels[level]; child++) {
    const from = 2 * dims * (levels[level] + child);
    let at = (child >> 2) * length;
    const lane = child & 3;
    for (let axis = 0; axis < dims; axis++, at += 2 * FAN) {
      values[at + lane] = boxes[from + axis];
      values[at + lane + FAN] = boxes[from + dims + axis];
    }
    words[at * spacing + lane] = below + child * childBytes;
  }
}

/** Undefined where the kernels cannot take the batch. */
export function openSimd(batch: Batch): Search | undefined {
  const { tree, k, maxDistance, pieceSize, size } = batch;
  const { dims, levels } = tree;
  const module = 2 * k <= MAX_CANDIDATES && k < tree.count && loadModule();
  if (!module) return undefined;
  const wanted = k + 1.5 * Math.sqrt(k) + 2;
  const most = Math.min(MAX_CANDIDATES, Math.ceil(3 * wanted) + 16);
  const searchAlone = (row: number): number => {
    fillRow(batch, queries, row * dims, rows, row);
    return rows.distances[row * k + k - 1] ** 2 * (wanted / k) ** (2 / dims);
  };
  const exports = new WebAssembly.Instance(module, { index: { searchAlone } }).exports as unknown as Exports;

  let end = exports.free.value;
  const reserve = (bytes: number): number => {
    const start = Math.ceil(end / 64) * 64;
    end = start + bytes;
    return start;
  };
  const bytesAt = (level: number): number =>
    level ? 2 * FAN * dims * size + 4 * FAN : LEAF * (dims + 1) * size;
  const lengths = levels.slice(1).map((next, level) => (next - levels[level]) * bytesAt(level));
  const starts = lengths.map(reserve);
  const queueBytes =
    4 * Math.min(2 * levels[levels.length - 1] + 16, Math.ceil(32 * (k + 16) * 2 ** Math.max(0, dims - 3)));
  const queue = reserve(2 * queueBytes + 64);
  const entries = pieceSize * k + most + 2;
  const [queriesAt, indicesAt, distancesAt] = [pieceSize * dims * size, 4 * entries, 8 * entries].map(
    reserve,
  );
  try {
    exports.memory.grow(Math.ceil(end / PAGE));
  } catch {
    return undefined;
  }

  const { buffer } = exports.memory;
  const Floats = size === 8 ? Float64Array : Float32Array;
  for (const [level, start] of starts.entries()) {
    const values = new Floats(buffer, start, lengths[level] / size);
    const words = new Uint32Array(buffer, start, lengths[level] / 4);
    if (level === 0) writeLeaves(tree, values, words);
    else writeNodes(tree, level - 1, values, words, starts[level - 1], bytesAt(level - 1));
  }
  const factors = new Float64Array(buffer, exports.factors.value, most + LEAF + 1);
  for (let count = 0; count < factors.length; count++) {
    const trust = count > most ? 1.5 : count < k ? 1 : 0.6;
    factors[count] = (wanted / (count + 0.5)) ** ((2 * trust) / dims);
  }
  const root = starts[starts.length - 1];
  exports.prepare(
    dims,
    k,
    most,
    limitOf(maxDistance),
    starts[1],
    starts[2] ?? root + 1,
    root,
    queue,
    queueBytes,
  );

  const queries = new Floats(buffer, queriesAt, pieceSize * dims);
  const rows = {
    indices: new Uint32Array(buffer, indicesAt, entries),
    distances: new Float64Array(buffer, distancesAt, entries),
  };
  return (piece) => {
    queries.set(piece);
    exports.search(size, queriesAt, piece.length / dims, indicesAt, distancesAt);
    return rows;
  };
}
