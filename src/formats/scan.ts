// What every format offers: one pass that yields the points in batches.
import type { ScalarName } from './scalars.js';
import type { PointStorage, StoredPoints } from './storage.js';
import type { Units } from './units.js';

/** `'laz'` includes COPC, and `'text'` is CSV, TSV, XYZ, PTS and the like. */
export type Format = 'ply' | 'las' | 'laz' | 'text';

/** The options of `readPoints`. */
export interface ReadOptions {
  /** 1 to 32 columns or properties, by name or by number from 1. Default: x, y, z, or longitude, latitude. */
  columns?: readonly (string | number)[];
  /** For a coordinate that is empty, not a number or infinite: throw (default), or pass it on as NaN or infinity. */
  invalid?: 'throw' | 'last';
  /** Text only: one character; a space means any run of spaces and tabs. Default: detected. */
  delimiter?: string;
  /** Text only: the decimal mark. Default: detected. */
  decimal?: '.' | ',';
  /** Fields to read into `attributes`, from among `attributeNames`, in any letter case. An unknown one is an error. */
  attributes?: readonly string[];
  /** Stops the reading. The call then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Told how many of the file's bytes have been read. The last call has `done` equal to `total`. */
  onProgress?: (done: number, total: number) => void;
}

export interface ScanOptions extends ReadOptions {
  /** The file is to be rewritten from memory. Otherwise memory does not grow with the file. */
  held?: boolean;
  /** Batches offer their attributes, which costs time where points are parsed. */
  withAttributes?: boolean;
  /** Text only: the name of a column that is to be appended. */
  newColumn?: string;
}

/** A field that each point has. */
export interface Attribute {
  name: string;
  type: ScalarName;
  /** For a field of text: its number, NaN if it is none, or a clause on why it could be read in two ways. */
  parse?(text: string): number | string;
}

/** A number, a field of text, or the extra bytes of a LAS record. */
export type AttributeValue = number | string | Uint8Array;

/** A run of points. Its memory is reused for the next run. */
export interface PointBatch {
  /** Interleaved. */
  positions: Float64Array;
  /** Absent only without points. */
  stored?: StoredPoints;
  /** Where a point of this batch stands in the file, such as `line 12`. */
  place(index: number): string;
  /** With `withAttributes`: a function from a point's index in this batch to one of the scan's attributes. */
  reader(attribute: number): (index: number) => AttributeValue;
  /** With `newColumn`: the part of the file that this batch covers, with a value appended to each row. */
  append?(newValue: (index: number) => string): Iterable<Uint8Array>;
}

export interface Scan {
  format: Format;
  /** The name of each axis. */
  axes: string[];
  /** All fields of a point, the coordinates included. */
  attributes: Attribute[];
  /** Present where the file says that its axes are in unlike units. */
  units?: Units;
  /** The number of points, where the header gives it and the file is known to be large enough for them. */
  count?: number;
  /** The number that the header gives, which may be false. */
  claimed?: number;
  /** What a user who sorts this file should know. Complete after the last batch. */
  notes: string[];
  batches: AsyncIterable<PointBatch>;
  storage: PointStorage;
}

export const BATCH_POINTS = 2 ** 16;

/** A file is rewritten from one typed array, with 32-bit offsets into it. */
export const MAX_BYTES = 2 ** 32 - 1;

export function pastLimit(what: string): string {
  return `${what}, past the limit of 4 GiB for a file held in memory`;
}
