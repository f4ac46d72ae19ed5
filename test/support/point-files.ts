// Small LAS and PLY files, written from the specifications and with none of the readers' code.
import { randomWords } from './random.js';

export const LAS_RECORD_LENGTHS = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];

export function variableRecord(user, id, data, isExtended = false) {
  const header = Buffer.alloc(isExtended ? 60 : 54);
  header.write(user, 2);
  header.writeUInt16LE(id, 18);
  header.writeUInt16LE(data.length, 20);
  return Buffer.concat([header, Buffer.from(data)]);
}

/** A record of GeoTIFF keys, from `{ id: value }`. */
export function geoKeys(keys, isExtended = false) {
  const entries = Object.entries(keys).flatMap(([id, value]) => [Number(id), 0, 1, value]);
  const shorts = Uint16Array.of(1, 1, 0, entries.length / 4, ...entries);
  return variableRecord('LASF_Projection', 34735, new Uint8Array(shorts.buffer), isExtended);
}

/** A LAS file of 0.02 by 0.02 degrees around a latitude, and 40 units high. */
export function lasInDegrees(latitude, options) {
  return makeLas({ count: 400, scales: [1e-8, 1e-8, 2e-5], shift: [-71, latitude, 140], ...options });
}

/** Records are random bytes, and the header's bounds are wrong. From LAS 1.3 on, waveforms follow the points. */
export function makeLas({
  minor = 2,
  format = 0,
  count = 50,
  extraBytes = 0,
  seed = 1,
  scales = [0.001, 0.001, 0.001],
  shift = [500_000, 4_000_000, -20],
  vlrs = [],
  evlrs = [],
} = {}) {
  const next = randomWords(seed);
  const length = LAS_RECORD_LENGTHS[format] + extraBytes;
  const records = Buffer.alloc(count * length).map(() => next());
  const positions = new Float64Array(3 * count);
  for (let i = 0; i < 3 * count; i++) {
    const stored = (next() % 2_000_000) - 1_000_000;
    records.writeInt32LE(stored, Math.floor(i / 3) * length + 4 * (i % 3));
    positions[i] = stored * scales[i % 3] + shift[i % 3];
  }
  const header = Buffer.alloc([227, 227, 227, 235, 375, 393][minor]);
  const startMark = Buffer.from(minor === 0 ? [0xdd, 0xcc] : []);
  const head = [header, variableRecord('survey', 7, 'a note'), ...vlrs, startMark];
  const pointStart = Buffer.concat(head).length;
  const tail = minor >= 3 ? [variableRecord('LASF_Spec', 65535, 'waveform samples', true)] : [];
  header.write('LASF');
  header.set([1, minor], 24);
  header.writeUInt16LE(header.length, 94);
  header.writeUInt32LE(pointStart, 96);
  header.writeUInt32LE(1 + vlrs.length, 100);
  header.writeUInt8(format, 104);
  header.writeUInt16LE(length, 105);
  header.writeUInt32LE(format < 6 ? count : 0, 107);
  for (let axis = 0; axis < 3; axis++) {
    header.writeDoubleLE(scales[axis], 131 + 8 * axis);
    header.writeDoubleLE(shift[axis], 155 + 8 * axis);
  }
  if (minor >= 3) {
    header.writeUInt16LE(2, 6);
    header.writeBigUInt64LE(BigInt(pointStart + records.length), 227);
  }
  if (minor >= 4) {
    tail.push(variableRecord('survey', 8, 'an extended note', true), ...evlrs);
    header.writeBigUInt64LE(BigInt(pointStart + records.length), 235);
    header.writeUInt32LE(tail.length, 243);
    header.writeBigUInt64LE(BigInt(count), 247);
  }
  return { bytes: Buffer.concat([...head, records, ...tail]), positions };
}

/** A LAS file as what precedes the points, each record in hex, and what follows. */
export function splitLas(bytes) {
  const [start, length] = [bytes.readUInt32LE(96), bytes.readUInt16LE(105)];
  const count = bytes[25] >= 4 ? Number(bytes.readBigUInt64LE(247)) : bytes.readUInt32LE(107);
  return {
    head: bytes.toString('hex', 0, start),
    records: Array.from({ length: count }, (_, i) =>
      bytes.toString('hex', start + i * length, start + (i + 1) * length),
    ),
    tail: bytes.toString('hex', start + count * length),
  };
}

export const PLY_FORMATS = ['ascii', 'binary_little_endian', 'binary_big_endian'];

export const PLY_TYPES = {
  char: ['Int8', 1],
  uchar: ['Uint8', 1],
  short: ['Int16', 2],
  ushort: ['Uint16', 2],
  int: ['Int32', 4],
  uint: ['Uint32', 4],
  float: ['Float32', 4],
  double: ['Float64', 8],
};

/** An element is `{ name, properties: ['float x', 'list uchar int vertex_indices'], rows }`. */
export function makePly(format, elements, newline = '\n') {
  const lines = ['ply', `format ${format} 1.0`, 'comment façade, before end_header'];
  const body = [];
  const view = new DataView(new ArrayBuffer(8));
  const pack = (type, value) => {
    view[`set${PLY_TYPES[type][0]}`](0, value, format === 'binary_little_endian');
    for (let at = 0; at < PLY_TYPES[type][1]; at++) body.push(view.getUint8(at));
  };
  for (const { name, properties, rows } of elements) {
    lines.push(`element ${name} ${rows.length}`, ...properties.map((property) => `property ${property}`));
    for (const row of rows) {
      const typed = properties.flatMap((property, i) => {
        const [type, lengthType, itemType] = property.split(' ');
        return type === 'list'
          ? [[lengthType, row[i].length], ...row[i].map((item) => [itemType, item])]
          : [[type, row[i]]];
      });
      if (format === 'ascii') body.push(typed.map(([, value]) => value).join(' ') + newline);
      else for (const [type, value] of typed) pack(type, value);
    }
  }
  return Buffer.concat([
    Buffer.from([...lines, 'end_header', ''].join(newline)),
    Buffer.from(format === 'ascii' ? body.join('') : body),
  ]);
}

/** The header's text and the elements of a PLY file. */
export function parsePly(bytes) {
  const [header] = /^.*?\nend_header\r?\n/s.exec(bytes.toString('latin1'));
  const elements = [];
  for (const [, keyword, rest] of header.matchAll(/^(element|property) (.*?)\r?$/gm)) {
    if (keyword === 'property') elements.at(-1).properties.push(rest);
    else
      elements.push({
        name: rest.split(' ')[0],
        properties: [],
        rows: { length: Number(rest.split(' ')[1]) },
      });
  }
  const words =
    header.includes('format ascii') && bytes.toString('latin1', header.length).trim().split(/\s+/);
  const view = new DataView(bytes.buffer, bytes.byteOffset + header.length);
  const little = header.includes('binary_little_endian');
  let at = 0;
  const next = (type) => {
    if (words) return Number(words[at++]);
    at += PLY_TYPES[type][1];
    return view[`get${PLY_TYPES[type][0]}`](at - PLY_TYPES[type][1], little);
  };
  for (const element of elements) {
    const types = element.properties.map((property) => property.split(' '));
    element.rows = Array.from(element.rows, () =>
      types.map(([type, lengthType, itemType]) =>
        type === 'list' ? Array.from({ length: next(lengthType) }, () => next(itemType)) : next(type),
      ),
    );
  }
  return { header, elements };
}

/** A mesh with its faces first, and with strips, edges and an element that refers to nothing. */
export function meshElements(count = 12, seed = 1) {
  const next = randomWords(seed);
  const rows = (length, make) => Array.from({ length }, (_, i) => make(i));
  const vertex = () => next() % count;
  return [
    {
      name: 'face',
      properties: ['uchar kind', 'list uchar int vertex_indices', 'list uchar float texcoord'],
      rows: rows(count, (i) => [i % 200, rows(3 + (i % 2), vertex), [0.5, 1]]),
    },
    {
      name: 'vertex',
      properties: ['int label', 'float x', 'double y', 'short z'],
      rows: rows(count, (i) => [i, (next() % 4096) / 8, next() / 1000, (next() % 999) - 500]),
    },
    { name: 'material', properties: ['int shine'], rows: [[1], [2]] },
    {
      name: 'tristrips',
      properties: ['list int int vertex_indices'],
      rows: [[rows(3 * count, (i) => (i % 5 === 4 ? -1 : vertex()))]],
    },
    {
      name: 'edge',
      properties: ['int vertex1', 'uchar red', 'uint vertex2'],
      rows: rows(5, () => [vertex(), 3, vertex()]),
    },
  ];
}

/** The elements with each reference replaced by the vertex that it names, and the vertices in a fixed order. */
export function resolveMesh(elements) {
  const vertices = elements.find(({ name }) => name === 'vertex').rows.map(String);
  const resolve = (value) => (Array.isArray(value) ? value.map(resolve) : (vertices[value] ?? value));
  return elements.map(({ name, properties, rows }) =>
    name === 'vertex'
      ? vertices.toSorted()
      : rows.map((row) =>
          row.map((value, i) => (/ vertex(_ind|\d)/.test(properties[i]) ? resolve(value) : value)).join('|'),
        ),
  );
}

export function reversed(count) {
  return Uint32Array.from({ length: count }, (_, i) => count - 1 - i);
}

/** The bytes of a file that `readPoints` gave, with its points back to front. */
export function reverseFile(file) {
  return Buffer.concat(file.reorder(reversed(file.count)));
}
