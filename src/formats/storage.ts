// How a file stores its points: all that the rewriter needs to know of a format.
import type { RecordLayout } from './records.js';

/** Points as the file has them. */
export interface StoredPoints {
  bytes: Uint8Array;
  /** Where `bytes` stands in the file. Records that were unpacked stand nowhere. */
  offset?: number;
  /** For rows: the start and the end of each in `bytes`. */
  spans?: Uint32Array;
}

/** How the rows of a text file end. */
export interface LineStyle {
  /** The character that ends a line, encoded. */
  lineEnd: Uint8Array;
  /** Where the row from `start` to `end` stops, short of its line end. */
  contentEnd(bytes: Uint8Array, start: number, end: number): number;
  /** Whether the row that stops at `end` lacks a whole line end, as the last of a file may. */
  isOpen(bytes: Uint8Array, end: number): boolean;
}

/** Replaces the file's bytes from `start` up to `end` by `pieces`, or by nothing. */
export interface Edit {
  start: number;
  end: number;
  pieces?: Iterable<Uint8Array>;
}

/** The points to write, of a file that is held in memory. */
export interface Picked {
  /** The whole file. */
  bytes: Uint8Array;
  /** All its records, unpacked, if they have one length. */
  records: Uint8Array;
  indices: Uint32Array;
  /** Points may be left out or repeated, so counts and bounds change. Otherwise `indices` is a permutation. */
  isSubset: boolean;
}

/** A file whose other records refer to its points by number, so that it must be held in memory to be reordered. */
export interface MeshStorage {
  /** As a clause: "it is a mesh, whose ...". */
  reason: string;
  /** The number of spans that are remembered to rewrite it. */
  spans: number;
  /** Throws now what a reordering would refuse on the header alone. */
  check(): void;
}

export interface PointStorage {
  /** For records of one length. Without it, points are rows of any length. */
  layout?: RecordLayout;
  /** For rows of text. */
  lines?: LineStyle;
  /** Where the compressed points start. An edit removes them. */
  packedStart?: number;
  mesh?: MeshStorage;
  /** With the option `newColumn`: what to add to a row, before its line end. */
  suffix?(value: string): Uint8Array;
  /** After the last batch: what changes around the points, in the file's order. A streamed sort gives no `picked`. */
  edits(picked?: Picked): Edit[];
}
