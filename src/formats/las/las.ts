import { recordBatches, reorderRecords } from '../records.js';
import type { Batch, Scan, ScanOptions } from '../scan.js';
import type { Source } from '../source.js';
import { readUnits } from './crs.js';
import { tableOf } from './fields.js';
import { promisedPoints, readEvlrs, readHeader } from './header.js';
import { openLaz } from './laz.js';

export async function openLas(source: Source, options: ScanOptions): Promise<Scan> {
  const header = await readHeader(source, options);
  const table = tableOf(source.bytes, header);
  const units = await readUnits(source, header);
  if (header.isCompressed) return { ...(await openLaz(source, header, options)), units, table };
  const { pointStart, count, length, evlrStart, evlrCount } = header;
  const pointEnd = pointStart + count * length;
  const points = promisedPoints(header);
  source.expect(pointEnd, points);
  source.expect(evlrStart, 'its extended records');
  if (evlrCount > 0 && evlrStart < pointEnd) {
    throw source.fault(`byte ${evlrStart}`, `the extended records start before the end of ${points}`);
  }
  const notes = header.hasWaveformFile
    ? ['its waveforms are in a .wdp file, which needs the same name as any copy']
    : [];

  async function* batches(): AsyncGenerator<Batch> {
    if (!(await source.skipTo(pointStart))) throw source.truncated('its VLRs');
    yield* recordBatches(source, header, count, points);
    for await (const evlr of readEvlrs(source, header)) {
      if (evlr.user === 'LAStools' && evlr.id === 30)
        notes.push('its LAX index no longer holds once it is sorted');
    }
    await source.skipTo(Infinity);
    const spare = (evlrStart || source.offset) - pointEnd;
    if (spare >= length) notes.push(`${spare} bytes follow ${points}; they are kept, but not read as points`);
  }

  return {
    format: 'las',
    axes: header.axes,
    units,
    table,
    count: source.size === undefined ? undefined : count,
    notes,
    batches: batches(),
    claimed: count,
    storage: { kind: 'records', layout: header },
    // Nothing changes size, so every offset in the header and in the records still holds.
    *rewrite(bytes, order) {
      yield bytes.subarray(0, pointStart);
      yield* reorderRecords(bytes.subarray(pointStart, pointEnd), length, order);
      yield bytes.subarray(pointEnd);
    },
  };
}
