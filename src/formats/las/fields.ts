// Every field of a LAS point, with x, y and z scaled.
import { SCALARS } from '../scalars.js';
import type { Table } from '../scan.js';
import { viewOf } from '../source.js';
import { AT, type LasHeader } from './header.js';

type Column = [name: string, read: (view: DataView, record: number) => string | number];

const { uint8, int8, uint16, int16, int32, float64 } = SCALARS;

// biome-ignore format: one row a byte
/** After x, y, z and the intensity: the bit fields of two bytes, from the lowest, and then whole numbers. */
const OLD = {
  bits: {
    return_number: 3, number_of_returns: 3, scan_direction_flag: 1, edge_of_flight_line: 1,
    classification: 5, synthetic: 1, key_point: 1, withheld: 1,
  },
  numbers: { scan_angle_rank: int8, user_data: uint8, point_source_id: uint16 },
};

// biome-ignore format: one row a byte
/** From point format 6 on. */
const NEW = {
  bits: {
    return_number: 4, number_of_returns: 4,
    synthetic: 1, key_point: 1, withheld: 1, overlap: 1, scanner_channel: 2, scan_direction_flag: 1, edge_of_flight_line: 1,
  },
  numbers: { classification: uint8, user_data: uint8, scan_angle: int16, point_source_id: uint16 },
};

const INTENSITY = 12;
const BIT_FIELDS = 14;

function hexOf(view: DataView, start: number, end: number): string {
  let text = '';
  for (let at = start; at < end; at++) text += view.getUint8(at).toString(16).padStart(2, '0');
  return text;
}

/** `block` starts with the public header block. */
export function tableOf(block: Uint8Array, { pointFormat, length }: LasHeader): Table {
  const columns = ['x', 'y', 'z'].map((name, axis): Column => {
    const [scale, shift] = [AT.scale, AT.shift].map((at) => viewOf(block).getFloat64(at + 8 * axis, true));
    return [name, (view, record) => int32.get(view, record + 4 * axis, true) * scale + shift];
  });
  columns.push(['intensity', (view, record) => view.getUint16(record + INTENSITY, true)]);

  const { bits, numbers } = pointFormat < 6 ? OLD : NEW;
  let bit = 0;
  for (const [name, width] of Object.entries(bits)) {
    const low = bit;
    columns.push([name, (view, record) => (view.getUint16(record + BIT_FIELDS, true) >> low) % 2 ** width]);
    bit += width;
  }

  let end = BIT_FIELDS + 2;
  for (const [name, { get, size }] of Object.entries({
    ...numbers,
    ...(![0, 2].includes(pointFormat) && { gps_time: float64 }),
    ...([2, 3, 5, 7, 8, 10].includes(pointFormat) && { red: uint16, green: uint16, blue: uint16 }),
    ...([8, 10].includes(pointFormat) && { nir: uint16 }),
  })) {
    const at = end;
    columns.push([name, (view, record) => get(view, record + at, true)]);
    end += size;
  }
  if (end < length)
    columns.push(['extra_bytes', (view, record) => hexOf(view, record + end, record + length)]);

  return {
    names: columns.map(([name]) => name),
    rowsOf({ bytes }) {
      const view = viewOf(bytes);
      return (row) => columns.map(([, read]) => read(view, row * length));
    },
  };
}
