// LAZ and COPC in, LAS out.
import { Growing } from '../growing.js';
import { readFields, recordsPerBatch, reorderRecords } from '../records.js';
import { type Batch, MAX_BYTES, pastLimit, type Scan, type ScanOptions } from '../scan.js';
import { type Source, viewOf } from '../source.js';
import type { Part } from '../storage.js';
import { decompress, isCompressionVlr } from './decompress.js';
import { AT, getUint64, type LasHeader, listVlrs, readEvlrs, type Vlr } from './header.js';

/** Whether a record still holds once the points are unpacked and moved. COPC's and LAX's are spatial indices. */
function outlivesSort(vlr: Vlr): boolean {
  return !isCompressionVlr(vlr) && vlr.user !== 'copc' && !(vlr.user === 'LAStools' && vlr.id === 30);
}

/** What precedes and what follows the points in the LAS file that holds the same data. */
function lasFrame(packedHead: Uint8Array, header: LasHeader, vlrs: Vlr[], evlrs: Vlr[]): [Part[], Part[]] {
  const lengthOf = (parts: Part[]): number =>
    parts.reduce((sum, part) => sum + ('end' in part ? part.end - part.start : part.length), 0);
  const block = packedHead.slice(0, header.headerSize);
  const keptVlrs = vlrs.filter(outlivesSort);
  const head = [block, ...keptVlrs, packedHead.subarray(vlrs[vlrs.length - 1].end)];
  const tail = evlrs.filter(outlivesSort);
  const pointEnd = lengthOf(head) + header.count * header.length;

  const view = viewOf(block);
  view.setUint32(AT.pointStart, lengthOf(head), true);
  view.setUint32(AT.vlrCount, keptVlrs.length, true);
  view.setUint8(AT.pointFormat, header.pointFormat);
  if (evlrs.length > 0) {
    const waveform = tail.findIndex(({ start }) => start === getUint64(view, AT.waveformStart));
    if (waveform >= 0)
      view.setBigUint64(AT.waveformStart, BigInt(pointEnd + lengthOf(tail.slice(0, waveform))), true);
  }
  if (view.getUint8(AT.version + 1) >= 4) {
    view.setBigUint64(AT.evlrStart, BigInt(tail.length > 0 ? pointEnd : 0), true);
    view.setUint32(AT.evlrCount, tail.length, true);
  }
  return [head, tail];
}

export async function openLaz(source: Source, header: LasHeader, options: ScanOptions): Promise<Scan> {
  const { count, length, axes } = header;
  const head = (await source.peek(header.pointStart, 'its VLRs')).slice();
  source.pass(head.length);
  const vlrs = listVlrs(source, header, head);
  const evlrs: Vlr[] = [];
  if (options.rewrite && count * length > MAX_BYTES) {
    throw source.fault(
      undefined,
      pastLimit(`its header claims ${count} points, or ${count * length} bytes unpacked`),
    );
  }
  // Compressed size says little about the count, so memory is taken only as points arrive.
  const records = new Growing<Uint8Array>(Uint8Array, 0, count * length);

  async function* batches(): AsyncGenerator<Batch> {
    const positions = new Float64Array(recordsPerBatch(length) * axes.length);
    let done = 0;
    for await (const unpacked of decompress(source, header, head, vlrs)) {
      if (options.rewrite) records.append(unpacked);
      yield {
        positions: readFields(unpacked, header, positions),
        stored: { bytes: unpacked },
        place: (index) => `point ${done + index}`,
      };
      done += unpacked.length / length;
    }
    for await (const evlr of readEvlrs(source, header)) evlrs.push(evlr);
  }

  return {
    format: 'laz',
    axes,
    notes: [],
    batches: batches(),
    claimed: count,
    storage: { kind: 'records', layout: header, frame: () => lasFrame(head, header, vlrs, evlrs) },
    *rewrite(bytes, order) {
      const [before, after] = lasFrame(head, header, vlrs, evlrs).map((parts) =>
        parts.map((part) => ('end' in part ? bytes.subarray(part.start, part.end) : part)),
      );
      yield* before;
      yield* reorderRecords(records.view(), length, order);
      yield* after;
    },
  };
}
