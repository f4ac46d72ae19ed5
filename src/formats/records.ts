// Records of one length, as LAS and most binary PLY files have.
import { SCALARS, type ScalarName } from './scalars.js';
import { type AttributeValue, BATCH_POINTS, type PointBatch } from './scan.js';
import { type Source, viewOf, WINDOW_BYTES } from './source.js';
import type { StoredPoints } from './storage.js';

/** A number at byte `at` of a record. Its value is `stored * scale + shift`. */
export interface Field {
  type: ScalarName;
  at: number;
  scale?: number;
  shift?: number;
  /** The number takes only these bits. */
  bits?: { low: number; width: number };
  /** The field is no number, but this many bytes. */
  length?: number;
}

/** Plain data, so that it can be sent to a worker. */
export interface RecordLayout {
  length: number;
  little: boolean;
  /** The coordinates. */
  fields: Field[];
}

export function recordsPerBatch(length: number): number {
  return Math.min(BATCH_POINTS, Math.ceil(WINDOW_BYTES / length));
}

/** The type that holds a field's values. */
export function valueType({ type, scale }: Field): ScalarName {
  return scale === undefined ? type : 'float64';
}

/** A function from a record's index to one of its numbers. */
export function fieldReader(
  records: Uint8Array,
  { length, little }: RecordLayout,
  { type, at, scale = 1, shift = 0, bits }: Field,
): (index: number) => number {
  const view = viewOf(records);
  const { get } = SCALARS[type];
  if (!bits) return (index) => get(view, index * length + at, little) * scale + shift;
  const { low, width } = bits;
  return (index) => (records[index * length + at] >> low) & ((1 << width) - 1);
}

function attributeReader(
  records: Uint8Array,
  layout: RecordLayout,
  field: Field,
): (index: number) => AttributeValue {
  const { at, length } = field;
  if (length === undefined) return fieldReader(records, layout, field);
  return (index) => records.subarray(index * layout.length + at, index * layout.length + at + length);
}

/** The x, y and z of LAS, in one sweep. */
function readIntegers(
  view: DataView,
  { length, fields: [x, y, z] }: RecordLayout,
  positions: Float64Array,
): void {
  const { scale: xScale = 1, shift: xShift = 0 } = x;
  const { scale: yScale = 1, shift: yShift = 0 } = y;
  const { scale: zScale = 1, shift: zShift = 0 } = z;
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
  const { type, scale = 1, shift = 0 } = fields[axis];
  const { get } = SCALARS[type];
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
    little && fields.length === 3 && fields.every(({ type, at }, i) => type === 'int32' && at === 4 * i);
  if (isLas) readIntegers(view, layout, positions);
  else for (const axis of fields.keys()) readAxis(view, layout, axis, positions);
  return positions;
}

/** `attributes` are all fields of a record. The positions take the front of `room`. */
export function batchOfRecords(
  stored: StoredPoints,
  layout: RecordLayout,
  attributes: Field[],
  room: Float64Array,
): PointBatch {
  const { bytes, offset = 0 } = stored;
  return {
    positions: readFields(bytes, layout, room),
    stored,
    place: (index) => `byte ${offset + index * layout.length}`,
    reader: (attribute) => attributeReader(bytes, layout, attributes[attribute]),
  };
}

/** Reads the `count` records that stand next in the file. */
export async function* recordBatches(
  source: Source,
  layout: RecordLayout,
  attributes: Field[],
  count: number,
  what: string,
): AsyncGenerator<PointBatch> {
  const step = recordsPerBatch(layout.length);
  const positions = new Float64Array(Math.min(step, count) * layout.fields.length);
  for (let done = 0; done < count; done += step) {
    const records = await source.peek(Math.min(step, count - done) * layout.length, what);
    yield batchOfRecords({ bytes: records, offset: source.offset }, layout, attributes, positions);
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

/** The records at `order`, in batches whose memory is reused. */
export function* gatherRecords(
  records: Uint8Array,
  length: number,
  order: Uint32Array,
): Generator<StoredPoints> {
  const from = viewOf(records);
  const step = recordsPerBatch(length);
  const block = new Uint8Array(Math.min(step, order.length) * length);
  for (let i = 0; i < order.length; i += step)
    yield { bytes: gather(from, length, order.subarray(i, i + step), block) };
}
