// How a file stores its points, for a caller that rewrites it piece by piece and never holds all of it.
import type { RecordLayout } from './records.js';
import type { RowStyle } from './rows.js';
import type { NewColumn } from './scan.js';

/** The points of a batch, as the file has them. */
export interface Stored {
  bytes: Uint8Array;
  /** Where `bytes` stands in the file. Records that were unpacked stand nowhere. */
  offset?: number;
  /** For rows: the start and the end of each in `bytes`. */
  spans?: Uint32Array;
}

/** New bytes, or a range of the file. */
export type Part = Uint8Array | { start: number; end: number };

/** Records of one length, side by side. */
export interface RecordStorage {
  kind: 'records';
  layout: RecordLayout;
  /** After the last batch: what precedes and what follows the records, if that is not as in the file. */
  frame?(): [Part[], Part[]];
}

/** Rows of any length. What lies between them keeps its place. */
export interface RowStorage {
  kind: 'rows';
  /** After the last batch. */
  style(column?: NewColumn): RowStyle;
  /** Text: the first `length` bytes of the file, and what they become with one more column. */
  head?: { length: number; widened(column: NewColumn): Iterable<Uint8Array> };
}

/** More than the points changes with their order, so only `rewrite` can do it. */
export interface WholeStorage {
  kind: 'whole';
  /** Why, as a clause: "its faces refer to its vertices". */
  reason: string;
  /** The number of spans that `rewrite` remembers. */
  spans: number;
  /** Throws now what `rewrite` would refuse on the header alone. */
  check(): void;
}

export type Storage = RecordStorage | RowStorage | WholeStorage;
