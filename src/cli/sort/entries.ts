// A point as a run holds it: an entry, from which its position, and so its key, can be had again.
import { copyBytes, type RecordLayout, readFields } from '../../formats/records.js';
import type { PointBatch } from '../../formats/scan.js';
import { viewOf } from '../../formats/source.js';
import type { StoredPoints } from '../../formats/storage.js';

/** Entries side by side. */
export interface Entries {
  bytes: Uint8Array;
  /** Where each starts, and then where the last ends. */
  starts: Uint32Array;
}

export interface Codec {
  dims: number;
  /** Where the entries are plain records. */
  layout?: RecordLayout;
  /** No entry has fewer bytes. */
  least: number;
  /** The length of the entry that starts `bytes`, of which there are `least` or more. */
  lengthOf(bytes: Uint8Array): number;
  /** A batch's points as entries. Valid until the next call. */
  encode(batch: PointBatch, stored: StoredPoints): Entries;
  /** The whole entries at the front of `bytes`, as many as `room` could hold the starts of. */
  split(bytes: Uint8Array, room: Uint32Array): Entries;
  /** Fills the front of `room`, and returns that part. */
  positionsOf(entries: Entries, room: Float64Array): Float64Array;
}

/** The entry is the record itself. `screen` does to its position what the first pass did. */
export function recordCodec(layout: RecordLayout, screen?: (positions: Float64Array) => void): Codec {
  const { length } = layout;
  let multiples = new Uint32Array(0);
  const startsOf = (count: number): Uint32Array => {
    if (multiples.length <= count)
      multiples = new Uint32Array(Math.ceil(1.25 * count) + 1).map((_, i) => i * length);
    return multiples.subarray(0, count + 1);
  };
  return {
    dims: layout.fields.length,
    layout,
    least: length,
    lengthOf: () => length,
    encode: (_batch, { bytes }) => ({ bytes, starts: startsOf(bytes.length / length) }),
    split(bytes, room) {
      const count = Math.min(Math.floor(bytes.length / length), room.length - 1);
      return { bytes: bytes.subarray(0, count * length), starts: startsOf(count) };
    },
    positionsOf({ bytes }, room) {
      const positions = readFields(bytes, layout, room);
      screen?.(positions);
      return positions;
    },
  };
}

/** Of entries that start with their lengths. Returns how many are whole. */
function findStarts(view: DataView, starts: Uint32Array): number {
  const { byteLength } = view;
  let count = 0;
  for (let end = 0; count < starts.length - 1 && end + 4 <= byteLength; starts[++count] = end) {
    end += view.getUint32(end, true);
    if (end > byteLength) break;
  }
  return count;
}

/** The entry is its own length, the position and then the row, so that text is parsed only once. */
export function rowCodec(dims: number): Codec {
  const least = 4 + 8 * dims;
  let buffer = new Uint8Array(0);
  let offsets = new Uint32Array(0);
  return {
    dims,
    least,
    lengthOf: (bytes) => viewOf(bytes).getUint32(0, true),
    encode({ positions }, stored) {
      const spans = stored.spans as Uint32Array;
      const count = spans.length / 2;
      const most = count * least + stored.bytes.length;
      if (buffer.length < most) buffer = new Uint8Array(Math.ceil(1.25 * most));
      if (offsets.length <= count) offsets = new Uint32Array(2 * count + 1);
      const [from, to] = [viewOf(stored.bytes), viewOf(buffer)];
      for (let i = 0, at = 0; i < count; i++) {
        const rowLength = spans[2 * i + 1] - spans[2 * i];
        to.setUint32(at, least + rowLength, true);
        for (let axis = 0; axis < dims; axis++)
          to.setFloat64(at + 4 + 8 * axis, positions[i * dims + axis], true);
        copyBytes(from, spans[2 * i], rowLength, to, at + least);
        at += least + rowLength;
        offsets[i + 1] = at;
      }
      return { bytes: buffer.subarray(0, offsets[count]), starts: offsets.subarray(0, count + 1) };
    },
    split(bytes, room) {
      const count = findStarts(viewOf(bytes), room);
      return { bytes: bytes.subarray(0, room[count]), starts: room.subarray(0, count + 1) };
    },
    positionsOf({ bytes, starts }, room) {
      const view = viewOf(bytes);
      const positions = room.subarray(0, (starts.length - 1) * dims);
      for (let i = 0; i < starts.length - 1; i++) {
        for (let axis = 0; axis < dims; axis++)
          positions[i * dims + axis] = view.getFloat64(starts[i] + 4 + 8 * axis, true);
      }
      return positions;
    },
  };
}
