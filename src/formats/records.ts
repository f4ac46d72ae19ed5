// Records of one length, as LAS and most binary PLY files have.
import type { Scalar } from './scalars.js';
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

/** Fills the front of `positions` from whole records, and returns that part. */
export function readFields(records: Uint8Array, layout: RecordLayout, positions: Float64Array): Float64Array {
  const { length, little, fields } = layout;
  const view = viewOf(records);
  const count = records.length / length;
  const dims = fields.length;
  fields.forEach(({ type: { get }, at, scale, shift }, axis) => {
    for (let i = 0; i < count; i++)
      positions[i * dims + axis] = get(view, i * length + at, little) * scale + shift;
  });
  return positions.subarray(0, count * dims);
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
      place: (index) => `byte ${start + index * layout.length}`,
    };
    source.pass(records.length);
  }
}

/** Few enough records to stay in the first-level cache. */
const GROUP = 128;

function gather(from: DataView, length: number, order: Uint32Array, block: Uint8Array): Uint8Array {
  const to = viewOf(block);
  const last = length - 1;
  for (let group = 0; group < order.length; group += GROUP) {
    const end = Math.min(order.length, group + GROUP);
    // Both ends of each record first: in so short a loop the cache misses overlap, and they are most of the cost.
    for (let i = group; i < end; i++) {
      block[i * length] = from.getUint8(order[i] * length);
      block[i * length + last] = from.getUint8(order[i] * length + last);
    }
    for (let i = group, at = group * length; i < end; i++, at += length) {
      const start = order[i] * length;
      let byte = 0;
      // Words, not doubles: a NaN's bits need not survive a copy.
      for (; byte + 4 <= length; byte += 4) to.setInt32(at + byte, from.getInt32(start + byte, true), true);
      for (; byte < last; byte++) block[at + byte] = from.getUint8(start + byte);
    }
  }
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
