// Runs a batch on the kernels of wasm/search/, in an instance of its own, whose memory goes when the batch does.
import { unpackBinary } from '../cpu/unpack.js';
import type { Batch, Search } from './batch.js';
import { BINARY } from './binary.js';
import { limitOf } from './measure.js';
import { fillRow } from './nearest.js';
import { levelBytes, writeTree } from './simd-tree.js';
import { LEAF } from './tree.js';

/** What wasm/search/index.ts exports. */
interface Exports {
  factors: WebAssembly.Global;
  prepare(...settings: number[]): void;
  search(size: number, queries: number, rows: number, indices: number, distances: number): void;
}

/** As in wasm/search/state.ts. */
const MAX_CANDIDATES = 512;
/** The kernels keep their own tables in the first page. */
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

/** It has its full size from the start: growing would detach a buffer, which slows every typed array in V8. */
function allocate(bytes: number): WebAssembly.Memory | undefined {
  try {
    return new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE) });
  } catch {
    return undefined;
  }
}

/** Undefined where the kernels cannot take the batch. */
export function openSimd(batch: Batch): Search | undefined {
  const { tree, k, maxDistance, pieceSize, size } = batch;
  const { dims, levels } = tree;
  const module = 2 * k <= MAX_CANDIDATES && k < tree.count && loadModule();
  if (!module) return undefined;
  // A bound that holds `wanted` points on average seldom holds fewer than k.
  const wanted = k + 1.5 * Math.sqrt(k) + 2;
  const most = Math.min(MAX_CANDIDATES, Math.ceil(3 * wanted) + LEAF);
  // A query that meets more nodes than this has too large a bound.
  const nodes = Math.min(levels[levels.length - 1] + LEAF, 32 * (k + LEAF) * 2 ** Math.max(0, dims - 3));
  const entries = pieceSize * k + most + 2;

  let end = PAGE;
  const reserve = (bytes: number): number => {
    const start = Math.ceil(end / 64) * 64;
    end = start + bytes;
    return start;
  };
  const starts = levelBytes(tree, size).map(reserve);
  const queue = reserve(8 * nodes + 64);
  const [queriesAt, indicesAt, distancesAt] = [pieceSize * dims * size, 4 * entries, 8 * entries].map(
    reserve,
  );
  const memory = allocate(end);
  if (!memory) return undefined;
  const { buffer } = memory;
  const queries = new (size === 8 ? Float64Array : Float32Array)(buffer, queriesAt, pieceSize * dims);
  const rows = {
    indices: new Uint32Array(buffer, indicesAt, entries),
    distances: new Float64Array(buffer, distancesAt, entries),
  };
  const host = { fillRow: (row: number) => fillRow(batch, queries, row * dims, rows, row) };
  const instance = new WebAssembly.Instance(module, { env: { memory }, index: host });
  const exports = instance.exports as unknown as Exports;

  writeTree(tree, size, buffer, starts);
  const factors = new Float64Array(buffer, exports.factors.value, most + LEAF + 1);
  for (let count = 0; count < factors.length; count++) {
    // A count in range is mostly noise, and one past `most` was cut short.
    const trust = count > most ? 1.5 : count < k ? 1 : 0.6;
    factors[count] = (wanted / (count + 0.5)) ** ((2 * trust) / dims);
  }
  const root = starts[starts.length - 1];
  exports.prepare(dims, k, most, limitOf(maxDistance), starts[1], starts[2] ?? end, root, queue, 4 * nodes);
  return (piece) => {
    queries.set(piece);
    exports.search(size, queriesAt, piece.length / dims, indicesAt, distancesAt);
    return rows;
  };
}
