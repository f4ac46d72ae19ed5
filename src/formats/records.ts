// Records of one length, as LAS and most binary PLY files have.
import { SCALARS, type Scalar } from './scalars.js';
import { BATCH_POINTS, type Batch } from './scan.js';
import { type Source, viewOf, WINDOW_BYTES } from './source.js';

/** A coordinate in a record: `stored * scale + shift`. */
export interface Field {
  type: Scalar;
  at: number;
  scale: number;
  shift: number;
}

export interface RecordLayout {
  length: number;
  little: boolean;
  fields: Field[];
}

export function recordsPerBatch(length: number): number {
  return Math.min(BATCH_POINTS, Math.ceil(WINDOW_BYTES / length));
}

/** The x, y and z of LAS, in one sweep. */
function readIntegers(
  view: DataView,
  { length, fields: [x, y, z] }: RecordLayout,
  positions: Float64Array,
): void {
  const { scale: xScale, shift: xShift } = x;
  const { scale: yScale, shift: yShift } = y;
  const { scale: zScale, shift: zShift } = z;
  for (let i = 0, at = 0, end = positions.length; i < end; i += 3, at += length) {
    positions[i] = view.getInt32(at, true) * xScale + xShift;
    positions[i + 1] = view.getInt32(at + 4, true) * yScale + yShift;
    positions[i + 2] = view.getInt32(at + 8, true) * zScale + zShift;
  }
}

function readAxis(
  view: DataView,
  { length, little, fields }: RecordLayout,
  axis: number,
  positions: Float64Array,
): void {
  const { type, scale, shift } = fields[axis];
  const { get } = type;
  const dims = fields.length;
  for (let i = axis, { at } = fields[axis], end = positions.length; i < end; i += dims, at += length) {
    positions[i] = get(view, at, little) * scale + shift;
  }
}

/** Fills the front of `room` from whole records, and returns that part. */
export function readFields(records: Uint8Array, layout: RecordLayout, room: Float64Array): Float64Array {
  const { length, little, fields } = layout;
  const view = viewOf(records);
  const positions = room.subarray(0, (records.length / length) * fields.length);
  const isLas =
    little &&
    fields.length === 3 &&
    fields.every(({ type, at }, i) => type === SCALARS.int32 && at === 4 * i);
  if (isLas) readIntegers(view, layout, positions);
  else for (const axis of fields.keys()) readAxis(view, layout, axis, positions);
  return positions;
}

/** Reads the `count` records that stand next in the file. */
export async function* recordBatches(
  source: Source,
  layout: RecordLayout,
  count: number,
  what: string,
): AsyncGenerator<Batch> {
  const step = recordsPerBatch(layout.length);
  const positions = new Float64Array(Math.min(step, count) * layout.fields.length);
  for (let done = 0; done < count; done += step) {
    const records = await source.peek(Math.min(step, count - done) * layout.length, what);
    const start = source.offset;
    yield {
      positions: readFields(records, layout, positions),
      stored: { bytes: records, offset: start },
      place: (index) => `byte ${start + index * layout.length}`,
    };
    source.pass(records.length);
  }
}

/** A double moves 8 bytes at once, but a NaN's bits need not survive that. */
function copyEight(from: DataView, start: number, to: DataView, at: number): void {
  const value = from.getFloat64(start, true);
  if (!Number.isNaN(value)) to.setFloat64(at, value, true);
  else {
    to.setInt32(at, from.getInt32(start, true), true);
    to.setInt32(at + 4, from.getInt32(start + 4, true), true);
  }
}

/** For a few bytes, where making a subarray would cost more than the copy. */
export function copyBytes(from: DataView, start: number, length: number, to: DataView, at: number): void {
  if (length < 8) {
    for (let byte = 0; byte < length; byte++) to.setUint8(at + byte, from.getUint8(start + byte));
    return;
  }
  // The last eight may overlap those before.
  const last = length - 8;
  for (let byte = 0; byte < last; byte += 8) copyEight(from, start + byte, to, at + byte);
  copyEight(from, start + last, to, at + last);
}

/** Few enough records to stay in the first-level cache. */
const GROUP = 128;

function gatherGroup(from: DataView, length: number, order: Uint32Array, first: number, to: DataView): void {
  const end = Math.min(order.length, first + GROUP);
  // Both ends of each record first: in so short a loop the cache misses overlap, and they are most of the cost.
  for (let i = first; i < end; i++) {
    const start = order[i] * length;
    to.setUint8(i * length, from.getUint8(start) | from.getUint8(start + length - 1));
  }
  for (let i = first; i < end; i++) copyBytes(from, order[i] * length, length, to, i * length);
}

function gather(from: DataView, length: number, order: Uint32Array, block: Uint8Array): Uint8Array {
  const to = viewOf(block);
  for (let first = 0; first < order.length; first += GROUP) gatherGroup(from, length, order, first, to);
  return block.subarray(0, order.length * length);
}

export function* reorderRecords(
  records: Uint8Array,
  length: number,
  order: Uint32Array,
): Generator<Uint8Array> {
  const from = viewOf(records);
  const step = recordsPerBatch(length);
  const block = new Uint8Array(Math.min(step, order.length) * length);
  for (let i = 0; i < order.length; i += step) yield gather(from, length, order.subarray(i, i + step), block);
}
