// CSV, TSV, XYZ and PTS.
import type { PointBatch, Scan, ScanOptions } from '../scan.js';
import { type Source, WINDOW_BYTES } from '../source.js';
import type { Edit, Picked } from '../storage.js';
import { appendColumn, widenedHead } from './append.js';
import { attributesOf } from './attributes.js';
import { detectEncoding } from './encoding.js';
import { detectLayout } from './layout.js';
import { RowReader } from './row-reader.js';

const SAMPLE_BYTES = 2 ** 18;
/** Parsing takes many times the bytes of short rows. */
const BATCH_BYTES = 2 ** 18;
const MAX_ROW_BYTES = 64 * WINDOW_BYTES;

/** Text may have a stray control character, but not many. */
function isBinary(text: string): boolean {
  const start = [...text.slice(0, 1024)];
  return start.filter((character) => character < '\t').length > 1 + start.length / 100;
}

export async function openText(source: Source, options: ScanOptions): Promise<Scan> {
  await source.fetch(SAMPLE_BYTES);
  const { encoding, markLength } = detectEncoding(source);
  const { unit } = encoding;
  const sample = encoding.decode(source.bytes.subarray(markLength));
  if (isBinary(sample)) throw source.fault('byte 0', 'binary data that is not PLY, LAS or LAZ');
  const layout = detectLayout(source, sample, encoding, options);
  const reader = new RowReader(source, encoding, layout, options, sample.slice(0, layout.start));
  const head = source.bytes.slice(0, markLength + layout.start * unit);
  source.pass(head.length);
  const lines = encoding.lines(layout.newline.charCodeAt(0));
  const { units, notes, countRow } = layout;

  const { newColumn } = options;
  const newHead = newColumn === undefined ? head : widenedHead(head, layout, encoding, newColumn);
  const suffix = (value: string): Uint8Array => encoding.encode(layout.delimiter + value);

  function edits(picked?: Picked): Edit[] {
    const tallies = (picked?.isSubset ? reader.tallies : []).map(({ start, end, text }) => ({
      start,
      end,
      pieces: text ? [encoding.encode(text.replace(/\d+/, `${picked?.indices.length}`))] : [],
    }));
    return newHead === head ? tallies : [{ start: 0, end: head.length, pieces: [newHead] }];
  }

  async function* batches(): AsyncGenerator<PointBatch> {
    const common = { reader: (column: number) => reader.column(column) };
    yield { ...common, positions: new Float64Array(0), place: () => 'line 1', append: () => [newHead] };
    for (let window = BATCH_BYTES; !source.ended || source.bytes.length > 0; ) {
      await source.fetch(window);
      const length = reader.read();
      if (length === 0) {
        window *= 2;
        if (window <= MAX_ROW_BYTES) continue;
        throw source.fault(reader.place(0), 'a row is longer than 64 MiB, or a quote is never closed');
      }
      const rows = reader.spans.view();
      yield {
        ...common,
        positions: reader.positions.view(),
        stored: { bytes: source.bytes, offset: source.offset, spans: rows },
        place: (index) => reader.place(rows[2 * index] / unit),
        append: (newValue) => [
          appendColumn(source.bytes.subarray(0, length), rows, lines, (row) => suffix(newValue(row))),
        ],
      };
      reader.pass(length);
    }
    reader.endScan();
    if (countRow && Number(countRow.fields[0]) === reader.count) {
      const { start, end } = countRow;
      const [from, to] = [start, end].map((at) => markLength + at * unit);
      reader.tallies.unshift({ start: from, end: to, text: sample.slice(start, end) });
    }
    if (reader.scans > 1)
      notes.push(`it holds ${reader.scans} scans; a sort mixes their points and keeps their counts`);
  }

  return {
    format: 'text',
    axes: reader.axes,
    attributes: attributesOf(layout, options),
    units,
    notes,
    batches: batches(),
    storage: { lines, suffix, edits },
  };
}
