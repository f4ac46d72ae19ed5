// Point files of any size, and the check of their sorted copies. A point is a function of its serial number, which
// it carries, so neither needs memory for more than a block.
import assert from 'node:assert/strict';
import { closeSync, createReadStream, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { AT, RECORD_LENGTHS } from '../src/formats/las/header.js';
import { viewOf } from '../src/formats/source.js';
import { type Bounds, encodeSync, fitCurve } from '../src/index.js';

export interface Cloud {
  /** A LAS point format, or CSV. */
  format: number | 'csv';
  count: number;
  /** All but one point in a hundred are at one place. */
  isCrowded?: boolean;
}

const HEADER_BYTES = 227;
const SERIAL_AT = 12;
const CSV_HEADER = 'id,x,y,z';
const BLOCK_POINTS = 2 ** 15;
const SCALE = 0.001;
const EXTENTS = [1_000_000, 1_000_000, 100_000];
export const BOUNDS: Bounds = { min: [0, 0, 0], max: EXTENTS.map((extent) => extent * SCALE) };
/** The command's default. */
const CURVE = fitCurve(BOUNDS, { keyBits: 64 });

/** The first two points are the corners. The others are in random order, which is the worst for caches. */
function coordinateOf({ isCrowded }: Cloud, serial: number, axis: number): number {
  if (serial < 2) return serial * EXTENTS[axis];
  if (isCrowded && serial % 100 !== 0) return 12_345;
  let hash = Math.imul(3 * serial + axis, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
  return ((hash ^ (hash >>> 13)) >>> 1) % EXTENTS[axis];
}

function headerOf(format: number, count: number): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write('LASF');
  header.set([1, 2], AT.version);
  header.writeUInt16LE(HEADER_BYTES, AT.headerSize);
  header.writeUInt32LE(HEADER_BYTES, AT.pointStart);
  header.writeUInt8(format, AT.pointFormat);
  header.writeUInt16LE(RECORD_LENGTHS[format], AT.recordLength);
  header.writeUInt32LE(count, AT.legacyCount);
  for (let axis = 0; axis < 3; axis++) header.writeDoubleLE(SCALE, AT.scale + 8 * axis);
  return header;
}

/** Fills the front of `block`, and returns that part. */
function recordsOf(cloud: Cloud, length: number, serials: Uint32Array, block: Buffer): Buffer {
  const view = viewOf(block);
  for (let i = 0; i < serials.length; i++) {
    for (let axis = 0; axis < 3; axis++)
      view.setInt32(i * length + 4 * axis, coordinateOf(cloud, serials[i], axis), true);
    view.setUint32(i * length + SERIAL_AT, serials[i], true);
    view.setUint32((i + 1) * length - 4, serials[i], true);
  }
  return block.subarray(0, serials.length * length);
}

function rowOf(cloud: Cloud, serial: number): string {
  return [serial, ...EXTENTS.map((_, axis) => coordinateOf(cloud, serial, axis) / 1000)].join();
}

function* serialBlocks(count: number): Generator<Uint32Array> {
  const serials = new Uint32Array(BLOCK_POINTS);
  for (let done = 0; done < count; done += BLOCK_POINTS) {
    for (let i = 0; i < BLOCK_POINTS; i++) serials[i] = done + i;
    yield serials.subarray(0, count - done);
  }
}

export function writeCloud(path: string, cloud: Cloud): void {
  const { format, count } = cloud;
  const file = openSync(path, 'w');
  const block = Buffer.alloc(format === 'csv' ? 0 : BLOCK_POINTS * RECORD_LENGTHS[format]);
  writeFileSync(file, format === 'csv' ? `${CSV_HEADER}\n` : headerOf(format, count));
  for (const serials of serialBlocks(count)) {
    if (format === 'csv')
      writeFileSync(file, Array.from(serials, (serial) => `${rowOf(cloud, serial)}\n`).join(''));
    else writeFileSync(file, recordsOf(cloud, RECORD_LENGTHS[format], serials, block));
  }
  closeSync(file);
}

/** The serial numbers in a LAS file, whose every byte is checked. */
function* lasSerials(path: string, cloud: Cloud, format: number): Generator<Uint32Array> {
  const length = RECORD_LENGTHS[format];
  assert.equal(statSync(path).size, HEADER_BYTES + cloud.count * length, 'the size is wrong');
  const [actual, expected] = [0, 1].map(() => Buffer.alloc(BLOCK_POINTS * length));
  const file = openSync(path, 'r');
  const read = (bytes: number): Buffer => actual.subarray(0, readSync(file, actual, 0, bytes, null));
  assert(read(HEADER_BYTES).equals(headerOf(format, cloud.count)), 'the header is wrong');
  for (const serials of serialBlocks(cloud.count)) {
    const records = read(serials.length * length);
    for (let i = 0; i < serials.length; i++) serials[i] = records.readUInt32LE(i * length + SERIAL_AT);
    assert(records.equals(recordsOf(cloud, length, serials, expected)), 'a record is wrong');
    yield serials;
  }
  closeSync(file);
}

async function* lineBlocks(path: string): AsyncGenerator<string[]> {
  const lines: string[] = [];
  for await (const line of createInterface(createReadStream(path))) {
    if (lines.push(line) === BLOCK_POINTS) yield lines.splice(0);
  }
  yield lines;
}

async function* csvSerials(path: string, cloud: Cloud): AsyncGenerator<Uint32Array> {
  let header: string | undefined;
  for await (const rows of lineBlocks(path)) {
    header ??= rows.shift();
    const serials = Uint32Array.from(rows, (row) => Number.parseInt(row, 10));
    assert(
      header === CSV_HEADER && rows.every((row, i) => row === rowOf(cloud, serials[i])),
      'a row is wrong',
    );
    yield serials;
  }
}

function keysOf(cloud: Cloud, serials: Uint32Array): Uint32Array {
  const positions = new Float64Array(3 * serials.length);
  for (let i = 0; i < serials.length; i++) {
    for (let axis = 0; axis < 3; axis++) {
      const stored = coordinateOf(cloud, serials[i], axis);
      positions[3 * i + axis] = cloud.format === 'csv' ? stored / 1000 : stored * SCALE;
    }
  }
  return encodeSync(CURVE, positions, { bounds: BOUNDS });
}

/** Pairs of key and serial number must rise. So no point comes twice, and with the right count none is missing. */
export async function verifySorted(path: string, cloud: Cloud): Promise<void> {
  const { format } = cloud;
  const last = Float64Array.of(-1, -1, -1);
  let count = 0;
  for await (const serials of format === 'csv' ? csvSerials(path, cloud) : lasSerials(path, cloud, format)) {
    const keys = keysOf(cloud, serials);
    for (let i = 0; i < serials.length; i++) {
      const rise = keys[2 * i + 1] - last[0] || keys[2 * i] - last[1] || serials[i] - last[2];
      if (rise <= 0 || serials[i] >= cloud.count) assert.fail(`point ${count + i} is out of order`);
      last[0] = keys[2 * i + 1];
      last[1] = keys[2 * i];
      last[2] = serials[i];
    }
    count += serials.length;
  }
  assert.equal(count, cloud.count, 'the number of points is wrong');
}

export async function verifyKeys(path: string, cloud: Cloud): Promise<void> {
  let count = 0;
  for await (const lines of lineBlocks(path)) {
    const serials = Uint32Array.from(lines, (_, i) => count + i);
    const keys = new BigUint64Array(keysOf(cloud, serials).buffer);
    assert(
      lines.every((line, i) => line === `${keys[i]}`),
      'a key is wrong',
    );
    count += lines.length;
  }
  assert.equal(count, cloud.count, 'the number of keys is wrong');
}
