// What changes around the points of a LAS file when they are unpacked, or when only some are written.
import { fieldReader } from '../records.js';
import { viewOf } from '../source.js';
import type { Edit, Picked } from '../storage.js';
import { isCompressionVlr } from './decompress.js';
import { AT, getUint64, HEADER_1_3, type LasHeader, type Vlr } from './header.js';

const LEGACY_RETURNS = 5;
const RETURNS = 15;

export function isLaxIndex({ user, id }: Vlr): boolean {
  return user === 'LAStools' && id === 30;
}

/** Whether a record is wrong once the points are unpacked and moved. COPC's and LAX's are spatial indices. */
function isStale(vlr: Vlr): boolean {
  return isCompressionVlr(vlr) || vlr.user === 'copc' || isLaxIndex(vlr);
}

/** Calls `visit` with one field of each picked point. */
function forEachValue(header: LasHeader, name: string, picked: Picked, visit: (value: number) => void): void {
  const valueAt = fieldReader(picked.records, header, header.allFields[name]);
  for (const index of picked.indices) visit(valueAt(index));
}

/** The header gives a maximum, and then its minimum. Both are 0 without points. */
function writeRange(view: DataView, at: number, header: LasHeader, name: string, picked: Picked): void {
  let [min, max] = [Infinity, -Infinity];
  forEachValue(header, name, picked, (value) => {
    if (value < min) min = value;
    if (value > max) max = value;
  });
  view.setFloat64(at, min <= max ? max : 0, true);
  view.setFloat64(at + 8, min <= max ? min : 0, true);
}

function writeCounts(view: DataView, header: LasHeader, picked: Picked): void {
  const byReturn = new Uint32Array(1 + RETURNS);
  forEachValue(header, 'return_number', picked, (number) => byReturn[number]++);
  // LAS 1.4 may leave its legacy counts at 0, and must from point format 6 on.
  const hasLegacy = header.minor < 4 || view.getUint32(AT.legacyCount, true) > 0;
  view.setUint32(AT.legacyCount, hasLegacy ? picked.indices.length : 0, true);
  for (let i = 0; i < LEGACY_RETURNS; i++)
    view.setUint32(AT.legacyByReturn + 4 * i, hasLegacy ? byReturn[i + 1] : 0, true);
  if (header.minor < 4) return;
  view.setBigUint64(AT.count, BigInt(picked.indices.length), true);
  for (let i = 0; i < RETURNS; i++) view.setBigUint64(AT.byReturn + 8 * i, BigInt(byReturn[i + 1]), true);
}

function writeStatistics(view: DataView, header: LasHeader, picked: Picked): void {
  writeCounts(view, header, picked);
  for (const [axis, name] of ['x', 'y', 'z'].entries())
    writeRange(view, AT.bounds + 16 * axis, header, name, picked);
  if (header.minor >= 5 && header.allFields.gps_time)
    writeRange(view, AT.timeRange, header, 'gps_time', picked);
}

/** A file's variable-length records. `evlrs` is complete after the last batch. */
export interface LasRecords {
  vlrs: Vlr[];
  evlrs: Vlr[];
}

export function lasEdits(header: LasHeader, { vlrs, evlrs }: LasRecords, picked?: Picked): Edit[] {
  const { isCompressed, pointStart, count, length } = header;
  if (!isCompressed && !picked?.isSubset) return [];
  const [staleVlrs, staleEvlrs] = [vlrs.filter(isStale), evlrs.filter(isStale)];
  const removedBefore = (records: Vlr[], offset: number): number =>
    records.reduce((sum, { start, end }) => sum + (start < offset ? end - start : 0), 0);
  const tailStart = isCompressed ? header.evlrStart || Infinity : pointStart + count * length;
  const newPointStart = pointStart - removedBefore(staleVlrs, pointStart);
  const newTailStart = newPointStart + (picked?.indices.length ?? count) * length;
  const moved = (offset: number): bigint =>
    BigInt(offset < tailStart ? 0 : newTailStart + offset - tailStart - removedBefore(staleEvlrs, offset));

  const block = header.block.slice();
  const view = viewOf(block);
  view.setUint32(AT.pointStart, newPointStart, true);
  view.setUint32(AT.vlrCount, header.vlrCount - staleVlrs.length, true);
  view.setUint8(AT.pointFormat, header.pointFormat);
  if (header.minor >= 3 && block.length >= HEADER_1_3)
    view.setBigUint64(AT.waveformStart, moved(getUint64(view, AT.waveformStart)), true);
  if (header.minor >= 4) {
    const kept = evlrs.length - staleEvlrs.length;
    view.setBigUint64(AT.evlrStart, kept > 0 ? moved(header.evlrStart) : 0n, true);
    view.setUint32(AT.evlrCount, kept, true);
  }
  if (picked?.isSubset) writeStatistics(view, header, picked);

  const head = [{ start: 0, end: block.length, pieces: [block] }, ...staleVlrs];
  if (!isCompressed) return [...head, ...staleEvlrs];
  // A writer that could not seek puts the place of its chunk table after the last EVLR.
  const trailer = { start: evlrs.at(-1)?.end ?? Infinity, end: Infinity };
  return [...head, { start: pointStart, end: tailStart }, ...staleEvlrs, trailer];
}
