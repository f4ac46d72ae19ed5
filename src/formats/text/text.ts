// CSV, TSV, XYZ and PTS.
import { plural, quote } from '../error.js';
import { Spans } from '../growing.js';
import { type RowStyle, reorderRows } from '../rows.js';
import type { Batch, NewColumn, Scan, ScanOptions } from '../scan.js';
import { type Source, WINDOW_BYTES } from '../source.js';
import { detectEncoding } from './encoding.js';
import { tableOf } from './fields.js';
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
  const layout = detectLayout(source, sample, source.ended, encoding, options);
  const { header, delimiter, names, nameDelimiter } = layout;
  const reader = new RowReader(source, encoding, layout, options, sample.slice(0, layout.start));
  const head = source.bytes.slice(0, markLength + layout.start * unit);
  source.pass(head.length);
  const lines = encoding.lines(layout.newline.charCodeAt(0));
  const spans = new Spans();
  const { notes } = reader;
  if (layout.titleLines > 0)
    notes.push(`${plural(layout.titleLines, 'line')} above the first point: kept as a title`);

  function headWith({ name }: NewColumn): Iterable<Uint8Array> {
    if (names.some((taken) => taken.toLowerCase() === name.toLowerCase())) {
      throw source.fault(undefined, `it already has a column named ${quote(name)}`);
    }
    const rows = header ? [header, ...layout.labels] : [];
    const span = rows.flatMap(({ start, end }) => [start, end]).map((at) => markLength + at * unit);
    const field =
      /["\r\n]/.test(name) || name.includes(nameDelimiter) ? `"${name.replaceAll('"', '""')}"` : name;
    return reorderRows(
      head,
      Uint32Array.from(span),
      undefined,
      styleWith({ name, value: (row) => (row === 0 ? field : '') }, nameDelimiter),
    );
  }

  function styleWith(column?: NewColumn, firstDelimiter: string = delimiter): RowStyle {
    if (!column) return lines;
    if (reader.raggedPlace) {
      throw source.fault(
        reader.raggedPlace,
        'cannot append a column: the rows and the header differ in their number of fields',
      );
    }
    return {
      ...lines,
      suffix: (place) => encoding.encode((place === 0 ? firstDelimiter : delimiter) + column.value(place)),
    };
  }

  async function* batches(): AsyncGenerator<Batch> {
    yield { positions: new Float64Array(0), place: () => 'line 1', append: headWith };
    for (let window = BATCH_BYTES; !source.ended || source.bytes.length > 0; ) {
      await source.fetch(window);
      const length = reader.read();
      if (length === 0) {
        window *= 2;
        if (window <= MAX_ROW_BYTES) continue;
        throw source.fault(reader.place(0), 'a row is longer than 64 MiB, or a quote is never closed');
      }
      const rows = reader.spans.view();
      if (options.rewrite) spans.append(rows.map((at) => at + source.offset - head.length));
      yield {
        positions: reader.positions.view(),
        stored: { bytes: source.bytes, offset: source.offset, spans: rows },
        place: (index) => reader.place(rows[2 * index] / unit),
        append: (column) => reorderRows(source.bytes.subarray(0, length), rows, undefined, styleWith(column)),
      };
      reader.pass(length);
    }
    reader.endScan();
    if (reader.scans > 1)
      notes.push(`it holds ${reader.scans} scans; a sort mixes their points and keeps their counts`);
  }

  return {
    format: 'text',
    axes: reader.axes,
    units: reader.units,
    notes,
    batches: batches(),
    storage: { kind: 'rows', style: styleWith, head: { length: head.length, widened: headWith } },
    table: tableOf(layout, encoding),
    *rewrite(bytes, order) {
      yield head;
      yield* reorderRows(bytes.subarray(head.length), spans.view(), order, lines);
    },
  };
}
