// The public header block and the variable-length records of LAS 1.0 to 1.5 (ASPRS).
import { pickColumns } from '../columns.js';
import { plural } from '../error.js';
import type { Field, RecordLayout } from '../records.js';
import { SCALARS } from '../scalars.js';
import type { ReadOptions } from '../scan.js';
import { type Source, viewOf } from '../source.js';
import { otherFields } from './fields.js';

/** Where the header's fields stand. */
export const AT = {
  encoding: 6,
  version: 24,
  headerSize: 94,
  pointStart: 96,
  vlrCount: 100,
  pointFormat: 104,
  recordLength: 105,
  legacyCount: 107,
  legacyByReturn: 111,
  scale: 131,
  shift: 155,
  bounds: 179,
  waveformStart: 227,
  evlrStart: 235,
  evlrCount: 243,
  count: 247,
  byReturn: 255,
  timeRange: 375,
};

const HEADER_1_0 = 227;
export const HEADER_1_3 = 235;
const HEADER_1_4 = 375;
/** LAS 1.5 appends the range of GPS times and their offset. */
const HEADER_1_5 = 393;
export const VLR_HEADER = 54;
export const EVLR_HEADER = 60;
const WAVEFORM_INSIDE = 2;
const WAVEFORM_OUTSIDE = 4;
const SYSTEM_IN_WKT = 16;
/** LASzip sets one of the top two bits of the point format. */
const FORMAT_MASK = 0x3f;

/** The length of each point format, before any extra bytes. */
export const RECORD_LENGTHS = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];

/** What the option `columns` can pick, in the order of their numbers. */
const COORDINATES = ['x', 'y', 'z', 'intensity', 'gps_time'];

export interface LasHeader extends RecordLayout {
  /** The header as the file has it. */
  block: Uint8Array;
  /** The version is 1.`minor`. */
  minor: number;
  allFields: Record<string, Field>;
  axes: string[];
  headerSize: number;
  pointStart: number;
  pointFormat: number;
  isCompressed: boolean;
  count: number;
  vlrCount: number;
  /** 0 where there are none. The waveform record of LAS 1.3 counts as one. */
  evlrStart: number;
  evlrCount: number;
  hasWaveformFile: boolean;
  /** The reference system is the WKT record's, and not the GeoTIFF keys'. */
  prefersWkt: boolean;
}

/** A VLR or an EVLR, its header included. */
export interface Vlr {
  user: string;
  id: number;
  start: number;
  end: number;
}

export function getUint64(view: DataView, at: number): number {
  return SCALARS.uint64.get(view, at, true);
}

export function promisedPoints({ count }: LasHeader): string {
  return `the ${plural(count, 'point')} that its header claims`;
}

function positionFields(source: Source, view: DataView): Record<string, Field> {
  const fields: Record<string, Field> = {};
  ['x', 'y', 'z'].forEach((name, axis) => {
    const [scale, shift] = [AT.scale, AT.shift].map((at) => view.getFloat64(at + 8 * axis, true));
    if (!Number.isFinite(scale + shift)) {
      throw source.fault(`byte ${AT.scale + 8 * axis}`, `${name} has scale ${scale} and offset ${shift}`);
    }
    fields[name] = { type: 'int32', at: 4 * axis, scale, shift };
  });
  return fields;
}

/** Reads the header without passing it. */
export async function readHeader(source: Source, { columns }: ReadOptions): Promise<LasHeader> {
  const start = viewOf(await source.peek(HEADER_1_0, 'the LAS header'));
  const check = (holds: boolean, at: number, problem: string): void => {
    if (!holds) throw source.fault(`byte ${at}`, problem);
  };
  const [major, minor] = [start.getUint8(AT.version), start.getUint8(AT.version + 1)];
  check(major === 1 && minor <= 5, AT.version, `LAS version ${major}.${minor}, expected 1.0 to 1.5`);
  const headerSize = start.getUint16(AT.headerSize, true);
  const least = minor < 4 ? HEADER_1_0 : minor === 4 ? HEADER_1_4 : HEADER_1_5;
  check(headerSize >= least, AT.headerSize, `a header of ${headerSize} bytes, expected ${least} or more`);

  const block = (await source.peek(headerSize, 'the LAS header')).slice();
  const view = viewOf(block);
  const pointStart = view.getUint32(AT.pointStart, true);
  check(pointStart >= headerSize, AT.pointStart, `the points start at byte ${pointStart}, inside the header`);
  const pointFormat = view.getUint8(AT.pointFormat) & FORMAT_MASK;
  check(pointFormat < RECORD_LENGTHS.length, AT.pointFormat, `point format ${pointFormat}, expected 0 to 10`);
  const length = view.getUint16(AT.recordLength, true);
  const needed = RECORD_LENGTHS[pointFormat];
  check(
    length >= needed,
    AT.recordLength,
    `records of ${length} bytes, but point format ${pointFormat} needs ${needed}`,
  );

  const legacyCount = view.getUint32(AT.legacyCount, true);
  const wideCount = minor >= 4 ? getUint64(view, AT.count) : 0;
  check(
    !legacyCount || !wideCount || legacyCount === wideCount || wideCount >= 2 ** 32,
    AT.count,
    `the header claims both ${legacyCount} and ${wideCount} points`,
  );
  const encoding = minor >= 3 ? view.getUint16(AT.encoding, true) : 0;
  const waveformStart =
    encoding & WAVEFORM_INSIDE && headerSize >= HEADER_1_3 ? getUint64(view, AT.waveformStart) : 0;
  const evlrCount = minor >= 4 ? view.getUint32(AT.evlrCount, true) : 0;
  const allFields = { ...positionFields(source, view), ...otherFields(pointFormat, length) };
  const names = COORDINATES.filter((name) => name in allFields);
  const axes = pickColumns(source, undefined, names, columns).map((i) => names[i]);
  return {
    length,
    little: true,
    fields: axes.map((name) => allFields[name]),
    block,
    minor,
    allFields,
    axes,
    headerSize,
    pointStart,
    pointFormat,
    isCompressed: view.getUint8(AT.pointFormat) > FORMAT_MASK,
    count: wideCount || legacyCount,
    vlrCount: view.getUint32(AT.vlrCount, true),
    evlrStart: evlrCount > 0 ? getUint64(view, AT.evlrStart) : waveformStart,
    evlrCount: evlrCount || (waveformStart > 0 ? 1 : 0),
    hasWaveformFile: (encoding & WAVEFORM_OUTSIDE) !== 0,
    prefersWkt: (encoding & SYSTEM_IN_WKT) !== 0,
  };
}

function vlrOf(bytes: Uint8Array, start: number, length: number): Vlr {
  const user = String.fromCharCode(...bytes.subarray(2, 18)).split('\0')[0];
  return { user, id: viewOf(bytes).getUint16(18, true), start, end: start + length };
}

export function evlrOf(bytes: Uint8Array, start: number): Vlr {
  return vlrOf(bytes, start, EVLR_HEADER + getUint64(viewOf(bytes), 20));
}

/** The VLRs, up to the first that runs past `head`. */
export function wholeVlrs(header: LasHeader, head: Uint8Array): Vlr[] {
  const vlrs: Vlr[] = [];
  for (let at = header.headerSize; vlrs.length < header.vlrCount; ) {
    const length = VLR_HEADER + (at + VLR_HEADER <= head.length ? viewOf(head).getUint16(at + 20, true) : 0);
    if (at + length > head.length) break;
    vlrs.push(vlrOf(head.subarray(at), at, length));
    at += length;
  }
  return vlrs;
}

/** `head` is all that precedes the points. */
export function listVlrs(source: Source, header: LasHeader, head: Uint8Array): Vlr[] {
  const vlrs = wholeVlrs(header, head);
  if (vlrs.length === header.vlrCount) return vlrs;
  const at = vlrs.at(-1)?.end ?? header.headerSize;
  throw source.fault(`byte ${at}`, `VLR ${vlrs.length + 1} runs into the points`);
}

/** Walks over the EVLRs, which must be whole. */
export async function* readEvlrs(source: Source, { evlrStart, evlrCount }: LasHeader): AsyncGenerator<Vlr> {
  for (let i = 0, at = evlrStart; i < evlrCount; i++) {
    const what = `extended record ${i + 1} of ${evlrCount}`;
    source.expect(at, what);
    await source.skipTo(at);
    const evlr = evlrOf(await source.peek(EVLR_HEADER, what), at);
    at = evlr.end;
    source.expect(at, what);
    if (!(await source.skipTo(at))) throw source.truncated(what);
    yield evlr;
  }
}
