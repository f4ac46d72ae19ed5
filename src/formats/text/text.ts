// CSV, TSV, XYZ and PTS.
import { ACCEPT_INVALID, plural, quote } from '../error.js';
import { Growing, Spans } from '../growing.js';
import { type RowStyle, reorderRows } from '../rows.js';
import type { Batch, NewColumn, Scan, ScanOptions } from '../scan.js';
import { type Source, WINDOW_BYTES } from '../source.js';
import { detectEncoding, type Encoding } from './encoding.js';
import { detectLayout, isCount, type TextLayout } from './layout.js';
import { isNumber, NumberReader } from './numbers.js';
import { countLines, filledWidth, isEmpty, isRemark, type Row, splitRows } from './split.js';

const SAMPLE_BYTES = 2 ** 18;
const MAX_ROW_BYTES = 64 * WINDOW_BYTES;

/** Reads the rows of one file, window by window. */
class RowReader {
  readonly axes: string[];
  readonly positions = new Growing<Float64Array>(Float64Array);
  /** The rows of points in the window, in bytes. */
  readonly spans = new Spans();
  /** The first line whose last field is not under the header's last. */
  raggedPlace?: string;
  scans = 0;

  private readonly numbers: NumberReader;
  private text = '';
  /** The lines before the window. */
  private lines: number;
  private claim?: { place: string; count: number; seen: number };

  /** `head` is the text that precedes the rows. */
  constructor(
    private readonly source: Source,
    private readonly encoding: Encoding,
    private readonly layout: TextLayout,
    private readonly options: ScanOptions,
    head: string,
  ) {
    const { columns, names, sample, delimiter, newline } = layout;
    this.axes = columns.map((column) => names[column] || `column ${column + 1}`);
    const coordinates = sample.flatMap(({ fields }) => columns.map((column) => fields[column] ?? ''));
    this.numbers = new NumberReader(coordinates, delimiter, options.decimal, encoding.readable);
    this.lines = countLines(head, newline, head.length);
  }

  /** The line of a character in the window. */
  place(at: number): string {
    return `line ${this.lines + 1 + countLines(this.text, this.layout.newline, at)}`;
  }

  /** Reads the whole rows of the window, and returns the bytes they take. */
  read(): number {
    const { source, encoding } = this;
    const odd = source.bytes.length % encoding.unit;
    if (odd > 0 && source.ended) throw source.truncated('its last UTF-16 character');
    this.text = encoding.decode(source.bytes.subarray(0, source.bytes.length - odd));
    this.positions.length = 0;
    this.spans.length = 0;
    let end = 0;
    splitRows(this.text, this.layout, source.ended, (row) => {
      this.readRow(row);
      end = row.end;
    });
    return end * encoding.unit;
  }

  pass(length: number): void {
    this.lines += countLines(this.text, this.layout.newline, length / this.encoding.unit);
    this.source.pass(length);
  }

  /** Checks the count that the last PTS scan began with. */
  endScan(): void {
    if (!this.claim || this.claim.count === this.claim.seen) return;
    const { place, count, seen } = this.claim;
    throw this.source.fault(place, `the file claims ${plural(count, 'point')} here, but has ${seen}`);
  }

  private fault(row: Row, problem: string): Error {
    return this.source.fault(this.place(row.start), problem);
  }

  private readRow(row: Row): void {
    const { fields } = row;
    const { columns, leastWidth, width, isCounted, names } = this.layout;
    if (row.flaw) throw this.fault(row, row.flaw);
    const filled = filledWidth(fields);
    if (filled === 0) return;
    const fits = fields.length >= leastWidth && filled <= width;
    // A row of points may start with `#` too, in a colour or a label.
    if (isRemark(fields) && !(fits && columns.every((column) => isNumber(fields[column] ?? '')))) return;
    if (isCounted && isCount(fields)) {
      this.endScan();
      this.claim = { place: this.place(row.start), count: Number(fields[0]), seen: 0 };
      this.scans++;
      return;
    }
    if (!fits) {
      const model = names.length === width ? 'the header' : 'the first row';
      throw this.fault(row, `got ${plural(fields.length, 'field')}, but ${model} has ${width}`);
    }
    if (fields.length !== (names.length || width)) this.raggedPlace ??= this.place(row.start);
    for (let axis = 0; axis < columns.length; axis++) {
      this.positions.push(this.coordinate(row, axis, fields[columns[axis]] ?? ''));
    }
    this.spans.add(row.start * this.encoding.unit, row.end * this.encoding.unit);
    if (this.claim) this.claim.seen++;
  }

  private coordinate(row: Row, axis: number, field: string): number {
    const value = this.numbers.read(field);
    if (typeof value === 'number' && (!Number.isNaN(value) || this.options.invalid === 'last')) return value;
    const shown = quote(this.encoding.readable(field).trim());
    if (typeof value === 'string') throw this.fault(row, `${this.axes[axis]} is ${shown}, which ${value}`);
    throw this.fault(
      row,
      `${this.axes[axis]} is ${isEmpty(field) ? 'empty' : `${shown}, not a number`}; ${ACCEPT_INVALID}`,
    );
  }
}

export async function openText(source: Source, options: ScanOptions): Promise<Scan> {
  await source.fetch(SAMPLE_BYTES);
  const { encoding, markLength } = detectEncoding(source);
  const { unit, contentEnd } = encoding;
  const sample = encoding.decode(source.bytes.subarray(markLength));
  const zero = sample.slice(0, 1024).indexOf('\0');
  if (zero >= 0) {
    throw source.fault(
      `byte ${markLength + zero * unit}`,
      'binary data that is not PLY, LAS or LAZ; text has no zero byte',
    );
  }
  const layout = detectLayout(source, sample, source.ended, encoding, options);
  const { header, delimiter, names } = layout;
  const reader = new RowReader(source, encoding, layout, options, sample.slice(0, layout.start));
  const head = source.bytes.slice(0, markLength + layout.start * unit);
  source.pass(head.length);
  const spans = new Spans();
  const notes: string[] = [];

  function headWith({ name }: NewColumn): Iterable<Uint8Array> {
    if (names.some((taken) => taken.toLowerCase() === name.toLowerCase())) {
      throw source.fault(undefined, `it already has a column named ${quote(name)}`);
    }
    const span = header ? [header.start, header.end].map((at) => markLength + at * unit) : [];
    const field = /["\r\n]/.test(name) || name.includes(delimiter) ? `"${name.replaceAll('"', '""')}"` : name;
    return reorderRows(head, Uint32Array.from(span), undefined, styleWith({ name, value: () => field }));
  }

  function styleWith(column?: NewColumn): RowStyle {
    if (!column) return { contentEnd };
    if (reader.raggedPlace) {
      throw source.fault(
        reader.raggedPlace,
        'cannot append a column: the rows and the header differ in their number of fields',
      );
    }
    return { contentEnd, suffix: (place) => encoding.encode(delimiter + column.value(place)) };
  }

  async function* batches(): AsyncGenerator<Batch> {
    yield { positions: new Float64Array(0), place: () => 'line 1', append: headWith };
    for (let window = WINDOW_BYTES; !source.ended || source.bytes.length > 0; ) {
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
    notes,
    batches: batches(),
    *rewrite(bytes, order, column) {
      yield* column ? headWith(column) : [head];
      yield* reorderRows(bytes.subarray(head.length), spans.view(), order, styleWith(column));
    },
  };
}
