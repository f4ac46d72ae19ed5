// What every format offers: one pass that yields positions, and then the file in another order.

import type { Storage, Stored } from './storage.js';
import type { Units } from './units.js';

export type Format = 'ply' | 'las' | 'laz' | 'text';

export interface ReadOptions {
  /** 1 to 32 columns or properties, by name or by number from 1. Default: x, y, z, or longitude, latitude. */
  columns?: readonly (string | number)[];
  /** For a coordinate that is empty, not a number or infinite: throw (default), or pass it on as NaN or infinity. */
  invalid?: 'throw' | 'last';
  /** Text only: one character; a space means any run of spaces and tabs. Default: detected. */
  delimiter?: string;
  /** Text only: the decimal mark. Default: detected. */
  decimal?: '.' | ',';
}

export interface ScanOptions extends ReadOptions {
  /** Remember what `rewrite` needs. Without it, memory does not grow with the file. */
  rewrite?: boolean;
}

/** A column to append to a text file. `value` takes the row's place in the output. */
export interface NewColumn {
  name: string;
  value(row: number): string;
}

/** A run of points. Its memory is reused for the next run. */
export interface Batch {
  /** Interleaved. */
  positions: Float64Array;
  /** Absent only without points. */
  stored?: Stored;
  /** Where a point of this batch stands in the file, such as `line 12`. */
  place(index: number): string;
  /** Text only: the part of the file that this batch covers, with one more column. */
  append?(column: NewColumn): Iterable<Uint8Array>;
}

/** All that a file says of each point. */
export interface Table {
  names: string[];
  /** For a batch: a function from a point's index in it to the point's fields. */
  rowsOf(stored: Stored, positions: Float64Array): (row: number) => (string | number)[];
}

export interface Scan {
  format: Format;
  /** The name of each axis. */
  axes: string[];
  /** Present where the file says that its axes are in unlike units. */
  units?: Units;
  /** The number of points, where the header gives it and the file is known to be large enough for them. */
  count?: number;
  /** The number that the header gives, which may be false. */
  claimed?: number;
  /** What a user who sorts this file should know. Complete after the last batch. */
  notes: string[];
  batches: AsyncIterable<Batch>;
  storage: Storage;
  /** PLY has none. */
  table?: Table;
  /**
   * After the last batch: the file, given again as `bytes`, with point `order[i]` in place `i`. A piece that is
   * no view of `bytes` may have its memory reused for the next.
   */
  rewrite(bytes: Uint8Array, order: Uint32Array): Iterable<Uint8Array>;
}

export const BATCH_POINTS = 2 ** 16;

/** A file is rewritten from one typed array, with 32-bit offsets into it. */
export const MAX_BYTES = 2 ** 32 - 1;

export function pastLimit(what: string): string {
  return `${what}, past the limit of 4 GiB for a file held in memory`;
}
