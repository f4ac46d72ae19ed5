import { copyArray } from '../threads/memory.js';
import type { Records } from './records.js';

/**
 * The inner loops of the sort, with the memory that they work in. There is one set in WebAssembly and one in
 * TypeScript. Records in `leaf` or in a bin are their keys, followed by their indices.
 */
export interface SortKernels {
  leaf: Uint32Array;
  /** By digit. */
  partOf: Uint16Array;
  /** By part: the records in its bin. */
  fills: Uint32Array;
  /** One after another, each of `capacity` records. */
  bins: Uint32Array;
  /** Gives the records in `leaf` the indices from `first` up. */
  numberRecords(keyWords: number, count: number, first: number): void;
  /** Sorts the records in `leaf`, whose keys agree from bit `high` up. Stable. */
  sortLeaf(keyWords: number, count: number, high: number): void;
  /** Adds each record in `leaf` to the bin of its digit, `key >> low & mask`. */
  distribute(keyWords: number, count: number, low: number, mask: number, capacity: number): void;
  /** Set by the caller of `distribute`, to empty a full bin. */
  flush?: (part: number) => void;
}

/** Copies records to `leaf`. With `first`, they have no indices yet, and get those from `first` up. */
export function loadLeaf(
  kernels: SortKernels,
  records: Records,
  start: number,
  end: number,
  first: number | undefined,
): void {
  const { keyWords, keys, order } = records;
  copyArray(kernels.leaf, keys.subarray(start * keyWords, end * keyWords));
  if (first === undefined) copyArray(kernels.leaf, order.subarray(start, end), (end - start) * keyWords);
  else kernels.numberRecords(keyWords, end - start, first);
}

/** Copies the first `count` records of a leaf or bin that starts at word `from` and has room for `capacity`. */
export function unload(
  words: Uint32Array,
  from: number,
  capacity: number,
  count: number,
  target: Records,
  to: number,
): void {
  const { keyWords, keys, order } = target;
  const indices = from + capacity * keyWords;
  copyArray(keys, words.subarray(from, from + count * keyWords), to * keyWords);
  copyArray(order, words.subarray(indices, indices + count), to);
}
