import { arrayType, checkWords } from '../base/arrays.js';
import { show } from '../base/checks.js';
import type { Bounds } from '../curve/box.js';
import { invertOrder } from '../order/reorder.js';
import { Growing } from './growing.js';
import { openScan } from './open.js';
import type { Format, ReadOptions, Scan } from './scan.js';
import { Source } from './source.js';
import { metresWithin, scalePositions } from './units.js';

export interface PointFile {
  readonly format: Format;
  readonly count: number;
  readonly dims: number;
  /** The name of each axis, as the file has it. */
  readonly axes: readonly string[];
  /** Interleaved: `dims` numbers a point. */
  readonly positions: Float64Array;
  /**
   * What each axis is multiplied by to be in one unit with the others. All are 1, unless the file says that its
   * units are unlike, as degrees and a height are; then each is the metres in one unit, amid the points.
   */
  readonly scales: readonly number[];
  /** `positions` times `scales`: the ones to sort by. It is the same array if all scales are 1. */
  readonly scaledPositions: Float64Array;
  /** What is unusual about the file, in sentences for a user. */
  readonly notes: readonly string[];
  /**
   * The same file with point `order[i]` in place `i`, in pieces: `new Blob(file.reorder(order))`. LAZ becomes LAS.
   * Pieces may be views of the bytes that were read, which must not have changed.
   */
  reorder(order: Uint32Array): Uint8Array<ArrayBuffer>[];
}

export async function collectPositions({ count = 0, axes, batches }: Scan): Promise<Float64Array> {
  const positions = new Growing<Float64Array>(Float64Array, count * axes.length);
  for await (const batch of batches) positions.append(batch.positions);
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
function checkOrder(order: Uint32Array, count: number): Uint32Array {
  if (checkWords('order', order).length !== count) {
    throw new RangeError(`order has length ${order.length}, expected ${count}`);
  }
  invertOrder(order);
  return order;
}

/** Reads a PLY, LAS, LAZ or text file. `name` appears in errors, and its extension settles what the bytes leave open. */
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
  const readAt = async (offset: number, length: number) => bytes.subarray(offset, offset + length);
  const scan = await openScan(new Source(name, [bytes], bytes.length, readAt), { ...options, rewrite: true });
  const positions = await collectPositions(scan);
  const { format, axes, units, notes } = scan;
  const count = positions.length / axes.length;
  const metres = units && metresWithin(units, finiteBounds(positions, axes.length));
  let scaled: Float64Array | undefined;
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
    notes,
    reorder: (order) =>
      Array.from(scan.rewrite(bytes, checkOrder(order, count)), (piece) =>
        piece.buffer === bytes.buffer ? (piece as Uint8Array<ArrayBuffer>) : piece.slice(),
      ),
  };
}
