// LAS, LAZ and COPC. What is written is always LAS.
import { batchOfRecords, recordBatches, recordsPerBatch, valueType } from '../records.js';
import { MAX_BYTES, type PointBatch, pastLimit, type Scan, type ScanOptions } from '../scan.js';
import type { Source } from '../source.js';
import { readUnits } from './crs.js';
import { decompress } from './decompress.js';
import { isLaxIndex, type LasRecords, lasEdits } from './edits.js';
import { type LasHeader, listVlrs, promisedPoints, readEvlrs, readHeader, wholeVlrs } from './header.js';

function checkSize(source: Source, header: LasHeader, { held }: ScanOptions): void {
  const { pointStart, count, length, evlrStart, evlrCount } = header;
  if (header.isCompressed) {
    if (!held || count * length <= MAX_BYTES) return;
    throw source.fault(
      undefined,
      pastLimit(`its header claims ${count} points, or ${count * length} bytes unpacked`),
    );
  }
  const pointEnd = pointStart + count * length;
  source.expect(pointEnd, promisedPoints(header));
  source.expect(evlrStart, 'its extended records');
  if (evlrCount > 0 && evlrStart < pointEnd) {
    throw source.fault(
      `byte ${evlrStart}`,
      `the extended records start before the end of ${promisedPoints(header)}`,
    );
  }
}

export async function openLas(source: Source, options: ScanOptions): Promise<Scan> {
  const header = await readHeader(source, options);
  const { isCompressed, pointStart, count, length, axes } = header;
  checkSize(source, header, options);
  const head = (await source.peek(pointStart, 'its VLRs')).slice();
  const units = await readUnits(source, header, head);
  source.pass(pointStart);
  // Plain points can be read whatever the VLRs hold.
  const vlrs = isCompressed ? listVlrs(source, header, head) : wholeVlrs(header, head);
  const records: LasRecords = { vlrs, evlrs: [] };
  const layout = { length, little: true, fields: header.fields };
  const fields = Object.values(header.allFields);
  const notes = header.hasWaveformFile
    ? ['its waveforms are in a .wdp file, which needs the same name as any copy']
    : [];

  async function* packedBatches(): AsyncGenerator<PointBatch> {
    const room = new Float64Array(recordsPerBatch(length) * axes.length);
    let done = 0;
    for await (const bytes of decompress(source, header, head, vlrs)) {
      yield { ...batchOfRecords({ bytes }, layout, fields, room), place: (index) => `point ${done + index}` };
      done += bytes.length / length;
    }
    for await (const evlr of readEvlrs(source, header)) records.evlrs.push(evlr);
  }

  async function* plainBatches(): AsyncGenerator<PointBatch> {
    const points = promisedPoints(header);
    yield* recordBatches(source, layout, fields, count, points);
    for await (const evlr of readEvlrs(source, header)) records.evlrs.push(evlr);
    if (records.evlrs.some(isLaxIndex)) notes.push('its LAX index no longer holds once it is sorted');
    await source.skipTo(Infinity);
    const spare = (header.evlrStart || source.offset) - pointStart - count * length;
    if (spare >= length) notes.push(`${spare} bytes follow ${points}; they are kept, but not read as points`);
  }

  return {
    format: isCompressed ? 'laz' : 'las',
    axes,
    attributes: Object.entries(header.allFields).map(([name, field]) => ({ name, type: valueType(field) })),
    units,
    count: source.size === undefined || isCompressed ? undefined : count,
    claimed: count,
    notes,
    batches: isCompressed ? packedBatches() : plainBatches(),
    storage: {
      layout,
      packedStart: isCompressed ? pointStart : undefined,
      edits: (picked) => lasEdits(header, records, picked),
    },
  };
}
