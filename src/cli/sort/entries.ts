// A point as a run holds it: an entry, from which its position, and so its key, can be had again.
import { copyBytes, gatherRecords, type RecordLayout, readFields } from '../../formats/records.js';
import type { Batch } from '../../formats/scan.js';
import { viewOf } from '../../formats/source.js';
import type { Stored } from '../../formats/storage.js';

/** Entries side by side. */
export interface Entries {
  bytes: Uint8Array;
  /** Where each starts, and then where the last ends. */
  starts: Uint32Array;
  positions: Float64Array;
}

/** Room for what `decode` finds. */
export type Room = Omit<Entries, 'bytes'>;

export interface Codec {
  dims: number;
  /** No entry has fewer bytes. */
  least: number;
  /** The length of the entry that starts `bytes`, of which there are `least` or more. */
  lengthOf(bytes: Uint8Array): number;
  /** A batch's points as entries. Valid until the next call. */
  encode(batch: Batch, stored: Stored): Omit<Entries, 'positions'>;
  /** The whole entries at the front of `bytes`, as many as there is room for. */
  decode(bytes: Uint8Array, room: Room): Entries;
  /** Copies the entries in `order` to the front of `target`. */
  gather(entries: Entries, order: Uint32Array, target: Uint8Array): void;
}

export function roomFor({ dims }: Codec, count: number): Room {
  return { starts: new Uint32Array(count + 1), positions: new Float64Array(count * dims) };
}

/** The entry is the record itself. `screen` does to its position what the first pass did. */
export function recordCodec(layout: RecordLayout, screen: (positions: Float64Array) => void): Codec {
  const { length } = layout;
  let multiples = new Uint32Array(0);
  const startsOf = (count: number): Uint32Array => {
    if (multiples.length <= count) multiples = new Uint32Array(count + 1).map((_, i) => i * length);
    return multiples.subarray(0, count + 1);
  };
  return {
    dims: layout.fields.length,
    least: length,
    lengthOf: () => length,
    encode: (_batch, { bytes }) => ({ bytes, starts: startsOf(bytes.length / length) }),
    decode(all, room) {
      const count = Math.min(Math.floor(all.length / length), room.starts.length - 1);
      const bytes = all.subarray(0, count * length);
      const positions = readFields(bytes, layout, room.positions);
      screen(positions);
      return { bytes, starts: startsOf(count), positions };
    },
    gather: ({ bytes }, order, target) => gatherRecords(viewOf(bytes), length, order, target),
  };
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
    decode(bytes, { starts, positions }) {
      const view = viewOf(bytes);
      let count = 0;
      for (let at = 0; count < starts.length - 1 && at + least <= bytes.length; ) {
        const end = at + view.getUint32(at, true);
        if (end > bytes.length) break;
        for (let axis = 0; axis < dims; axis++)
          positions[count * dims + axis] = view.getFloat64(at + 4 + 8 * axis, true);
        starts[++count] = end;
        at = end;
      }
      return {
        bytes: bytes.subarray(0, starts[count]),
        starts: starts.subarray(0, count + 1),
        positions: positions.subarray(0, count * dims),
      };
    },
    gather({ bytes, starts }, order, target) {
      const [from, to] = [viewOf(bytes), viewOf(target)];
      for (let i = 0, at = 0; i < order.length; i++) {
        const length = starts[order[i] + 1] - starts[order[i]];
        copyBytes(from, starts[order[i]], length, to, at);
        at += length;
      }
    },
  };
}
