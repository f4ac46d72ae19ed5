// Feeds LASzip's chunks to laz-perf, which trusts its input: every count and length is checked here first.
import type { FormatError } from '../error.js';
import { recordsPerBatch } from '../records.js';
import { type ReadAt, type Source, viewOf, WINDOW_BYTES } from '../source.js';
import { type Chunk, decodeChunks } from './chunk-table.js';
import {
  AT,
  getUint64,
  type LasHeader,
  promisedPoints,
  RECORD_LENGTHS,
  VLR_HEADER,
  type Vlr,
} from './header.js';
import { type LazDecoder, type LazPerf, loadLazPerf } from './laz-perf.js';

const UNCHUNKED = 1;
const POINTWISE = 2;
const LAYERED = 3;
/** The compressor that laz-perf has for each point format. Its items carry the same number as their version. */
const COMPRESSORS: Record<number, number> = {
  0: POINTWISE,
  1: POINTWISE,
  2: POINTWISE,
  3: POINTWISE,
  6: LAYERED,
  7: LAYERED,
  8: LAYERED,
};
/** The layers of a chunk of each point format. Every extra byte adds one. */
const LAYERS: Record<number, number> = { 6: 9, 7: 10, 8: 11 };
const VARIABLE_CHUNKS = 2 ** 32 - 1;
/** Where the fields of the compression VLR stand, after its header. */
const ZIP = { compressor: 0, chunkSize: 12, itemCount: 32, items: 34 };
const ITEM_BYTES = 6;
const POINTER_BYTES = 8;
const TABLE_HEADER = 8;
const TABLE_COUNT = 4;
/** laz-perf's heap ends at 2 GiB. */
const MAX_PACKED_BYTES = 2 ** 31 - 2 ** 26;
/** A few milliseconds of work, after which `readPoints` can give way to a page. Fewer would add calls for no gain. */
const UNPACKED_AT_ONCE = 4096;

interface Unpacking {
  source: Source;
  header: LasHeader;
  laz: LazPerf;
  /** Where the chunk table starts, or Infinity if the writer could not go back to say so. */
  tableStart: number;
}

export function isCompressionVlr({ user, id }: Vlr): boolean {
  return user === 'laszip encoded' && id === 22204;
}

/** PDAL is no way out: it unpacks with laz-perf too. */
function cannotUnpack(source: Source, at: number, what: string): FormatError {
  const way = "convert the file to LAS with LAStools' laszip, or with laspy and its laszip backend";
  return source.fault(`byte ${at}`, `laz-perf cannot unpack ${what}; ${way}`);
}

function checkCompression(source: Source, { pointFormat }: LasHeader, vlr: Vlr, zip: DataView): void {
  const itemCount = zip.byteLength >= ZIP.items ? zip.getUint16(ZIP.itemCount, true) : 0;
  if (itemCount === 0 || zip.byteLength < ZIP.items + itemCount * ITEM_BYTES) {
    throw source.fault(`byte ${vlr.start}`, 'the compression record is damaged');
  }
  const expected = COMPRESSORS[pointFormat];
  const versions = Array.from({ length: itemCount }, (_, i) =>
    zip.getUint16(ZIP.items + i * ITEM_BYTES + 4, true),
  );
  const compressor = zip.getUint16(ZIP.compressor, true);
  if ([compressor, ...versions].every((version) => version === expected)) {
    // Layered chunks tell their own sizes.
    if (compressor === LAYERED || zip.getUint32(ZIP.chunkSize, true) > 0) return;
    throw cannotUnpack(source, vlr.start, 'a file that declares a chunk size of 0');
  }
  let what = `LASzip compressor ${compressor} with items of version ${[...new Set(versions)].join(' and ')}`;
  if (!expected) what = `point format ${pointFormat}, which has waveforms`;
  else if (compressor === UNCHUNKED) what = 'points that LASzip 1 compressed in one run, with no chunk table';
  else if (versions.includes(1)) what = 'the compression of LASzip 1';
  else if (versions.includes(4)) what = 'LAZ 1.5 as LASzip writes it, with items of version 4';
  throw cannotUnpack(source, vlr.start, what);
}

function* unpack(
  { source, header }: Unpacking,
  open: () => LazDecoder,
  count: number,
  start: number,
): Generator<Uint8Array> {
  const step = Math.min(UNPACKED_AT_ONCE, recordsPerBatch(header.length));
  let decoder: LazDecoder | undefined;
  try {
    decoder = open();
    for (let done = 0; done < count; done += step) yield decoder.read(Math.min(step, count - done));
  } catch {
    // What WebAssembly throws says nothing about the file.
    const problem = `the compressed points are damaged, or fewer than ${promisedPoints(header)}`;
    throw source.fault(`byte ${start}`, problem);
  } finally {
    decoder?.close();
  }
}

function wrongCount({ source, header }: Unpacking, at: number, held: string): FormatError {
  return source.fault(`byte ${at}`, `the header claims ${header.count} points, but the chunks hold ${held}`);
}

/** LAS 1.4 formats. A chunk tells its own count and length, so chunks are read one by one. */
async function* layeredChunks(unpacking: Unpacking): AsyncGenerator<Uint8Array> {
  const { source, header, laz, tableStart } = unpacking;
  const { pointFormat, length, count } = header;
  const layers = LAYERS[pointFormat] + length - RECORD_LENGTHS[pointFormat];
  // A chunk starts with one plain record, its count and the length of each layer.
  const prefixLength = length + 4 + 4 * layers;
  for (let done = 0; done < count; ) {
    const start = source.offset;
    if (start + prefixLength > tableStart) throw wrongCount(unpacking, start, `${done}`);
    const prefix = viewOf(await source.peek(prefixLength, promisedPoints(header)));
    const points = prefix.getUint32(length, true);
    let size = prefixLength;
    for (let at = length + 4; at < prefixLength; at += 4) size += prefix.getUint32(at, true);
    if (points === 0 || size > MAX_PACKED_BYTES || start + size > tableStart) {
      throw source.fault(`byte ${start}`, 'a chunk of compressed points is damaged');
    }
    if (done + points > count) throw wrongCount(unpacking, start, 'more');
    const chunk = await source.peek(size, promisedPoints(header));
    yield* unpack(unpacking, () => laz.openChunk(chunk, pointFormat, length), points, start);
    source.pass(size);
    done += points;
  }
  if (tableStart === Infinity) return;
  if (source.offset + prefixLength <= tableStart) throw wrongCount(unpacking, source.offset, 'more');
  await source.skipTo(tableStart);
  await source.peek(TABLE_HEADER, 'its chunk table');
}

/** Reads past the window. A pipe can do that only by holding all that is left of it. */
async function lookAhead({ source, header }: Unpacking): Promise<{ size: number; readAt: ReadAt }> {
  const { size, readAt, offset } = source;
  if (size !== undefined && readAt) return { size, readAt };
  if ((size ?? 0) > MAX_PACKED_BYTES || (await source.fetch(MAX_PACKED_BYTES))) {
    const problem = `LAZ of point format ${header.pointFormat} is read from a pipe or from memory up to 1.9 GiB`;
    throw source.fault(undefined, `${problem}; give the command the file itself`);
  }
  const { bytes } = source;
  return {
    size: offset + bytes.length,
    readAt: async (at, length) => bytes.slice(at - offset, at - offset + length),
  };
}

/** The table of the older formats, with what follows it, and the bytes of the chunks that it lists. */
async function readTable(
  unpacking: Unpacking,
  chunkSize: number,
): Promise<{ table: Uint8Array; packedLength: number }> {
  const { source, header } = unpacking;
  const start = source.offset;
  const { size, readAt } = await lookAhead(unpacking);
  const isAtEnd = unpacking.tableStart === Infinity && size - start >= POINTER_BYTES;
  const tableStart = isAtEnd
    ? getUint64(viewOf(await readAt(size - POINTER_BYTES, POINTER_BYTES)), 0)
    : unpacking.tableStart;
  const packedLength = tableStart - start;
  const noTable = 'a file with no chunk table, as when its writer was stopped or it is truncated';
  if (packedLength <= 0 || tableStart + TABLE_HEADER > size) {
    throw isAtEnd || packedLength <= 0
      ? cannotUnpack(source, start - POINTER_BYTES, noTable)
      : source.truncated('its chunk table');
  }
  const table = await readAt(tableStart, 16 * WINDOW_BYTES);
  const chunks = viewOf(table).getUint32(TABLE_COUNT, true);
  if (chunks === 0 || chunks * header.length > packedLength) {
    throw cannotUnpack(source, tableStart, `a file whose chunk table is ${chunks ? 'damaged' : 'empty'}`);
  }
  if (chunkSize !== VARIABLE_CHUNKS && chunks !== Math.ceil(header.count / chunkSize)) {
    throw wrongCount(unpacking, tableStart, `${(chunks - 1) * chunkSize + 1} to ${chunks * chunkSize}`);
  }
  return { table, packedLength };
}

/** The chunks of a table, if they add up to all points and all compressed bytes. */
function soundChunks(table: Uint8Array, chunkSize: number, all: Chunk): Chunk[] | undefined {
  const fixedSize = chunkSize === VARIABLE_CHUNKS ? undefined : chunkSize;
  const left = { ...all };
  const chunks: Chunk[] = [];
  const listed = viewOf(table).getUint32(TABLE_COUNT, true);
  for (const chunk of decodeChunks(table.subarray(TABLE_HEADER), listed, fixedSize)) {
    if (fixedSize) chunk.count = Math.min(fixedSize, left.count);
    left.count -= chunk.count;
    left.bytes -= chunk.bytes;
    if (left.count < 0 || left.bytes < 0 || (chunk.bytes === 0 && chunk.count > 0)) return undefined;
    chunks.push(chunk);
  }
  return left.count === 0 && left.bytes === 0 ? chunks : undefined;
}

/**
 * A LAZ file of `count` points, up to where they start. With the table moved to the front, a decoder that is asked
 * for too many points meets the end of the file and fails, where it would have made points out of the table.
 */
function frontOf(head: Uint8Array, table: Uint8Array, count: number): Uint8Array[] {
  const moved = head.slice();
  const view = viewOf(moved);
  view.setUint32(AT.pointStart, head.length + table.length, true);
  view.setUint32(AT.legacyCount, count, true);
  if (moved[AT.version + 1] >= 4) {
    // laz-perf knows no later version, and needs nothing that one adds.
    moved[AT.version + 1] = 4;
    view.setUint32(AT.evlrCount, 0, true);
    view.setBigUint64(AT.count, BigInt(count), true);
  }
  const pointer = new Uint8Array(POINTER_BYTES);
  viewOf(pointer).setUint32(0, head.length, true);
  return [moved, table, pointer];
}

/**
 * Older formats. Only the table at the end tells where a chunk stops, and then each is given to laz-perf as a file
 * of its own. It needs no lengths itself, so a file whose table has wrong ones is still read, though all at once.
 */
async function* pointwiseChunks(
  unpacking: Unpacking,
  head: Uint8Array,
  chunkSizeAt: number,
): AsyncGenerator<Uint8Array> {
  const { source, header, laz } = unpacking;
  const chunkSize = viewOf(head).getUint32(chunkSizeAt, true);
  const { table, packedLength } = await readTable(unpacking, chunkSize);
  const all = { count: header.count, bytes: packedLength };
  const chunks = soundChunks(table, chunkSize, all);
  const tableOfOne = new Uint8Array(4 * TABLE_HEADER);
  tableOfOne[TABLE_COUNT] = 1;
  for (const { count, bytes } of chunks ?? [all]) {
    const start = source.offset;
    if (bytes > MAX_PACKED_BYTES) throw cannotUnpack(source, start, 'more than 1.9 GiB with no break in it');
    const front = frontOf(head, chunks ? tableOfOne : table, count);
    if (chunks) viewOf(front[0]).setUint32(chunkSizeAt, count, true);
    const packed = await source.peek(bytes, promisedPoints(header));
    if (count > 0)
      yield* unpack(unpacking, () => laz.openFile([...front, packed], header.length), count, start);
    source.pass(bytes);
  }
}

/** The plain records, in runs whose memory is reused. `source` stands just past `head`, which ends with the VLRs. */
export async function* decompress(
  source: Source,
  header: LasHeader,
  head: Uint8Array,
  vlrs: Vlr[],
): AsyncGenerator<Uint8Array> {
  const vlr = vlrs.find(isCompressionVlr);
  if (!vlr)
    throw source.fault(
      `byte ${AT.pointFormat}`,
      'the points are marked as compressed, but no record says how',
    );
  if (header.count === 0) return;
  const zip = viewOf(head.subarray(vlr.start + VLR_HEADER, vlr.end));
  checkCompression(source, header, vlr, zip);

  const pointer = viewOf(await source.peek(POINTER_BYTES, promisedPoints(header))).getBigInt64(0, true);
  source.pass(POINTER_BYTES);
  const tableStart = pointer < source.offset ? Infinity : Number(pointer);
  if (tableStart === source.size)
    throw cannotUnpack(source, tableStart, 'a file that ends before its chunk table');
  if (tableStart < Infinity) source.expect(tableStart + TABLE_HEADER, promisedPoints(header));
  const unpacking = { source, header, tableStart, laz: await loadLazPerf() };
  if (COMPRESSORS[header.pointFormat] === LAYERED) yield* layeredChunks(unpacking);
  else yield* pointwiseChunks(unpacking, head, vlr.start + VLR_HEADER + ZIP.chunkSize);
  if (header.evlrCount > 0 && header.evlrStart < source.offset) {
    throw source.fault(
      `byte ${header.evlrStart}`,
      `the extended records start before the end of ${promisedPoints(header)}`,
    );
  }
}
