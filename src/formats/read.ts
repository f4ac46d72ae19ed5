import { arrayType, checkAttached, checkWords, type NumberArray } from '../base/arrays.js';
import { show } from '../base/checks.js';
import { warnOfTypos } from '../base/options.js';
import type { Bounds } from '../curve/box.js';
import { checkOrder, invertOrder } from '../order/reorder.js';
import { checkCall } from '../points/jobs.js';
import { nextTask } from '../threads/next-task.js';
import { AttributeCollector } from './attributes.js';
import { Growing } from './growing.js';
import { HeldFile } from './held.js';
import { openScan } from './open.js';
import type { Format, PointBatch, ReadOptions, Scan } from './scan.js';
import { Source, WINDOW_BYTES } from './source.js';
import { metresWithin, scalePositions } from './units.js';

/** A file's points, as `readPoints` gives them. */
export interface PointFile {
  readonly format: Format;
  /** The number of points. */
  readonly count: number;
  /** The number of axes. */
  readonly dims: number;
  /** The name of each axis, as the file has it. */
  readonly axes: readonly string[];
  /** The file's own numbers, interleaved: `dims` numbers a point. Those of LAS are scaled and offset. */
  readonly positions: Float64Array;
  /**
   * What each axis is multiplied by to be in one unit with the others. All are 1, unless the file says that its
   * units are unlike, as degrees and a height are; then each is the metres in one unit, amid the points.
   */
  readonly scales: readonly number[];
  /** `positions` times `scales`: the ones to sort by. It is the same array if all scales are 1. */
  readonly scaledPositions: Float64Array;
  /** Every field that a point has, the coordinates included, as `hilbert-gpu encode --rows` names them. */
  readonly attributeNames: readonly string[];
  /**
   * The fields that the option `attributes` asked for, under the names given there: one value a point, in an array of
   * the field's own type. Text gives `Float64Array`s, with NaN for what is no number. LAS's `extra_bytes` has all of
   * a point's extra bytes, side by side.
   */
  readonly attributes: Readonly<Record<string, NumberArray>>;
  /** What is unusual about the file, in sentences for a user. */
  readonly notes: readonly string[];
  /**
   * The same file with point `order[i]` in place `i`, in pieces: `new Blob(file.reorder(order))`. LAZ becomes LAS.
   * Pieces may be views of the bytes that were read, which must not have changed. It throws a `RangeError` unless
   * `order` has each index once, and a `FormatError` for a mesh whose references it cannot renumber.
   */
  reorder(order: Uint32Array): Uint8Array<ArrayBuffer>[];
  /**
   * A file of only the points at `indices`, in that order, in pieces as from `reorder`. Its counts, bounds and offsets
   * are corrected. It throws a `RangeError` for an index that is no point's, and a `FormatError` for a file that would
   * break, such as a mesh.
   */
  select(indices: ArrayLike<number>): Uint8Array<ArrayBuffer>[];
}

/** Work goes on for this long before other tasks may run. Longer would drop a page's frames, and shorter costs time. */
const SLICE_MS = 8;
const OPTIONS = ['columns', 'invalid', 'delimiter', 'decimal', 'attributes', 'signal', 'onProgress'];

/** Reads all batches, and shows each to `visit`. */
export async function collectPositions(
  { count = 0, axes, batches }: Scan,
  visit?: (batch: PointBatch) => void | Promise<void>,
): Promise<Float64Array> {
  const positions = new Growing<Float64Array>(Float64Array, count * axes.length);
  for await (const batch of batches) {
    await visit?.(batch);
    positions.append(batch.positions);
  }
  return positions.view();
}

/** Of each axis's finite values. `boundsOf` would bring the CPU path into this entry. */
function finiteBounds(positions: Float64Array, dims: number): Bounds {
  const [min, max] = [Infinity, -Infinity].map((start) => Array<number>(dims).fill(start));
  positions.forEach((value, at) => {
    if (!Number.isFinite(value)) return;
    min[at % dims] = Math.min(min[at % dims], value);
    max[at % dims] = Math.max(max[at % dims], value);
  });
  return { min, max };
}

/** Anything but a permutation would lose points, and only a permutation can be inverted. */
function checkPermutation(order: Uint32Array, count: number): Uint32Array {
  if (checkWords('order', order).length !== count) {
    throw new RangeError(`order has length ${order.length}, expected ${count}`);
  }
  invertOrder(order);
  return order;
}

/** A source whose `pause` reports progress, heeds the signal and lets other tasks run. It pauses for each window too. */
function pacedSource(
  bytes: Uint8Array,
  name: string,
  { signal, onProgress }: ReadOptions,
): { source: Source; pause(): Promise<void> } {
  let reported = 0;
  let resumed = performance.now();
  async function pause(): Promise<void> {
    if (source.offset > reported && source.offset < bytes.length) {
      reported = source.offset;
      onProgress?.(reported, bytes.length);
    }
    if (performance.now() - resumed >= SLICE_MS) {
      await nextTask();
      resumed = performance.now();
    }
    signal?.throwIfAborted();
    checkAttached('data', bytes);
  }
  async function* windows(): AsyncGenerator<Uint8Array> {
    for (let at = 0; at < bytes.length; at += WINDOW_BYTES) {
      yield bytes.subarray(at, at + WINDOW_BYTES);
      await pause();
    }
  }
  const source = new Source(name, windows(), bytes.length, async (at, length) =>
    bytes.subarray(at, at + length),
  );
  return { source, pause };
}

/**
 * Reads the points of a PLY, LAS, LAZ or text file of under 4 GiB. The first bytes tell the format. `name` appears in
 * errors, and its extension settles what a text file leaves open. It lets other tasks run every few milliseconds.
 *
 * It rejects with a `FormatError` for a file that is damaged, ambiguous or of another format, or that lacks a column
 * or an attribute that was asked for; and with a `TypeError` or a `RangeError` for a bad argument.
 */
export async function readPoints(
  data: Uint8Array | ArrayBuffer,
  name: string,
  options: ReadOptions = {},
): Promise<PointFile> {
  const bytes = (show(data) === 'ArrayBuffer' ? new Uint8Array(data) : data) as Uint8Array;
  if (arrayType(bytes) !== 'Uint8Array') {
    throw new TypeError(`data must be a Uint8Array or an ArrayBuffer, got ${show(data)}`);
  }
  if (typeof name !== 'string') throw new TypeError(`name must be the file's name, got ${show(name)}`);
  checkCall(options);
  warnOfTypos('readPoints', options, OPTIONS);
  const { source, pause } = pacedSource(checkAttached('data', bytes), name, options);
  const { attributes: wanted = [] } = options;
  const scan = await openScan(source, { ...options, held: true, withAttributes: wanted?.length > 0 });
  const collectors = wanted.map((attribute) => new AttributeCollector(source, scan, attribute));
  const held = new HeldFile(scan);
  const positions = await collectPositions(scan, (batch) => {
    for (const collector of [held, ...collectors]) collector.add(batch);
    return pause();
  });
  options.onProgress?.(bytes.length, bytes.length);
  const { format, axes, units, notes } = scan;
  const count = positions.length / axes.length;
  const metres = units && metresWithin(units, finiteBounds(positions, axes.length));
  let scaled: Float64Array | undefined;
  const write = (indices: Uint32Array, isSubset: boolean): Uint8Array<ArrayBuffer>[] =>
    Array.from(held.rewrite(checkAttached('data', bytes), indices, isSubset), (piece) =>
      piece.buffer === bytes.buffer ? (piece as Uint8Array<ArrayBuffer>) : piece.slice(),
    );
  return {
    format,
    count,
    dims: axes.length,
    axes,
    positions,
    scales: metres ?? axes.map(() => 1),
    get scaledPositions() {
      scaled ??= metres ? scalePositions(positions.slice(), metres) : positions;
      return scaled;
    },
    attributeNames: scan.attributes.map((attribute) => attribute.name),
    attributes: Object.fromEntries(wanted.map((attribute, i) => [attribute, collectors[i].take()])),
    notes,
    reorder: (order) => write(checkPermutation(order, count), false),
    select: (indices) => write(checkOrder(indices, count, 'indices'), true),
  };
}
