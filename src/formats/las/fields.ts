// Every field of a LAS point, under the names that laspy uses.
import type { Field } from '../records.js';
import { SCALARS, type ScalarName } from '../scalars.js';

interface PointFormat {
  /** The widths of the bit fields in the two bytes after the intensity, from the lowest bit. */
  bits: Record<string, number>;
  numbers: Record<string, ScalarName>;
}

// biome-ignore format: one row a byte
const BEFORE_FORMAT_6: PointFormat = {
  bits: {
    return_number: 3, number_of_returns: 3, scan_direction_flag: 1, edge_of_flight_line: 1,
    classification: 5, synthetic: 1, key_point: 1, withheld: 1,
  },
  numbers: { scan_angle_rank: 'int8', user_data: 'uint8', point_source_id: 'uint16' },
};

// biome-ignore format: one row a byte
const FROM_FORMAT_6: PointFormat = {
  bits: {
    return_number: 4, number_of_returns: 4,
    synthetic: 1, key_point: 1, withheld: 1, overlap: 1, scanner_channel: 2, scan_direction_flag: 1, edge_of_flight_line: 1,
  },
  numbers: { classification: 'uint8', user_data: 'uint8', scan_angle: 'int16', point_source_id: 'uint16' },
};

const INTENSITY = 12;
const BIT_FIELDS = 14;

/** The fields that follow x, y and z, in a record of `length` bytes. */
export function otherFields(pointFormat: number, length: number): Record<string, Field> {
  const fields: Record<string, Field> = { intensity: { type: 'uint16', at: INTENSITY } };
  const { bits, numbers } = pointFormat < 6 ? BEFORE_FORMAT_6 : FROM_FORMAT_6;
  let bit = 0;
  for (const [name, width] of Object.entries(bits)) {
    fields[name] = { type: 'uint8', at: BIT_FIELDS + (bit >> 3), bits: { low: bit % 8, width } };
    bit += width;
  }
  let at = BIT_FIELDS + 2;
  for (const [name, type] of Object.entries<ScalarName>({
    ...numbers,
    ...(![0, 2].includes(pointFormat) && { gps_time: 'float64' }),
    ...([2, 3, 5, 7, 8, 10].includes(pointFormat) && { red: 'uint16', green: 'uint16', blue: 'uint16' }),
    ...([8, 10].includes(pointFormat) && { nir: 'uint16' }),
  })) {
    fields[name] = { type, at };
    at += SCALARS[type].size;
  }
  if (at < length) fields.extra_bytes = { type: 'uint8', at, length: length - at };
  return fields;
}
