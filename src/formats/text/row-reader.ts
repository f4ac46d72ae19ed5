import { ACCEPT_INVALID, plural, quote } from '../error.js';
import { Growing, Spans } from '../growing.js';
import type { ScanOptions } from '../scan.js';
import type { Source } from '../source.js';
import type { Units } from '../units.js';
import type { Encoding } from './encoding.js';
import type { TextLayout } from './layout.js';
import { isNumber, NumberReader } from './numbers.js';
import { isCount } from './readings.js';
import { countLines, filledWidth, isEmpty, isRemark, type Row, splitRows } from './split.js';

const TOTAL = /^\s*((grand )?totals?|sum):?\s*$/i;

/** A line that counts or sums the points, and so is wrong for a subset. `start` and `end` are bytes of the file. */
export interface Tally {
  start: number;
  end: number;
  /** The line, if it is to be written with the new count. Otherwise it is left out. */
  text?: string;
}

/** Reads the rows of one file, window by window. */
export class RowReader {
  readonly axes: string[];
  readonly units?: Units;
  readonly positions = new Growing<Float64Array>(Float64Array);
  /** The rows of points in the window, in bytes. */
  readonly spans = new Spans();
  /** For a file that is held. */
  readonly tallies: Tally[] = [];
  scans = 0;
  readonly notes: string[];

  private readonly numbers: NumberReader;
  /** Of each axis, over the rows so far. */
  private readonly sums: Float64Array;
  private count = 0;
  /** With `withAttributes`: the fields of each point in the window. */
  private rows: string[][] = [];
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
    this.units = layout.units;
    this.notes = layout.notes;
    const coordinates = sample.flatMap(({ fields }) => columns.map((column) => fields[column] ?? ''));
    this.numbers = new NumberReader(coordinates, delimiter, options.decimal, encoding.readable);
    this.sums = new Float64Array(columns.length);
    this.lines = countLines(head, newline, head.length);
  }

  /** The line of a character in the window. */
  place(at: number): string {
    return `line ${this.lines + 1 + countLines(this.text, this.layout.newline, at)}`;
  }

  /** One column of the points in the window. Coordinates are the numbers that were read. */
  column(column: number): (row: number) => number | string {
    const { rows, encoding } = this;
    const { columns } = this.layout;
    const [axis, positions] = [columns.indexOf(column), this.positions.view()];
    if (axis >= 0) return (row) => positions[row * columns.length + axis];
    return (row) => encoding.readable(rows[row][column] ?? '').replace(/\r+$/, '');
  }

  /** Reads the whole rows of the window, and returns the bytes they take. */
  read(): number {
    const { source, encoding } = this;
    const odd = source.bytes.length % encoding.unit;
    if (odd > 0 && source.ended) throw source.truncated('its last UTF-16 character');
    this.text = encoding.decode(source.bytes.subarray(0, source.bytes.length - odd));
    this.positions.length = 0;
    this.spans.length = 0;
    this.rows = [];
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

  private tally({ start, end }: Row, isRewritten: boolean): void {
    if (!this.options.held) return;
    const [from, to] = [start, end].map((at) => this.source.offset + at * this.encoding.unit);
    this.tallies.push({ start: from, end: to, text: isRewritten ? this.text.slice(start, end) : undefined });
  }

  /** A spreadsheet's row of sums. The label alone is no proof: a place may be named Total. */
  private isTotal(fields: string[]): boolean {
    if (this.count < 2 || !TOTAL.test(fields[0])) return false;
    return this.layout.columns.every((column, axis) => {
      const value = this.numbers.read(fields[column] ?? '');
      return typeof value === 'number' && Math.abs(value - this.sums[axis]) < 1e-6 * Math.abs(value);
    });
  }

  private readRow(row: Row): void {
    const { fields } = row;
    const { columns, leastWidth, width, isCounted, names } = this.layout;
    if (row.flaw) throw this.fault(row, row.flaw);
    const filled = filledWidth(fields);
    if (filled === 0) return;
    const fits = fields.length >= leastWidth && filled <= width;
    // A row of points may start with `#` too, in a colour or a label.
    if (
      isRemark(fields) &&
      !(
        fits &&
        !columns.includes(0) &&
        columns.some((column) => isNumber(this.encoding.readable(fields[column] ?? '')))
      )
    )
      return;
    if (isCounted && isCount(fields)) {
      this.endScan();
      this.claim = { place: this.place(row.start), count: Number(fields[0]), seen: 0 };
      this.tally(row, this.scans++ === 0);
      return;
    }
    if (!fits) {
      const model = names.length === width ? 'the header' : 'the first row';
      throw this.fault(row, `got ${plural(fields.length, 'field')}, but ${model} has ${width}`);
    }
    if (this.options.newColumn !== undefined && fields.length !== (names.length || width)) {
      throw this.fault(
        row,
        'cannot append a column: the rows and the header differ in their number of fields',
      );
    }
    if (this.isTotal(fields)) {
      this.notes.push(
        `${this.place(row.start)} holds the totals of the rows above: kept, but not read as a point`,
      );
      this.tally(row, false);
      return;
    }
    for (let axis = 0; axis < columns.length; axis++) {
      const value = this.coordinate(row, axis, fields[columns[axis]] ?? '');
      this.positions.push(value);
      if (Number.isFinite(value)) this.sums[axis] += value;
    }
    this.count++;
    if (this.options.withAttributes) this.rows.push(fields);
    this.spans.add(row.start * this.encoding.unit, row.end * this.encoding.unit);
    if (this.claim) this.claim.seen++;
  }

  private coordinate(row: Row, axis: number, field: string): number {
    const value = this.numbers.read(field);
    if (typeof value === 'number' && (!Number.isNaN(value) || this.options.invalid === 'last')) return value;
    const shown = quote(this.encoding.readable(field).trim());
    if (this.encoding.readable(field).trim() === this.axes[axis]) {
      throw this.fault(row, 'the header stands here again, as where files were joined; remove the line');
    }
    if (typeof value === 'string') throw this.fault(row, `${this.axes[axis]} is ${shown}, which ${value}`);
    throw this.fault(
      row,
      `${this.axes[axis]} is ${isEmpty(field) ? 'empty' : `${shown}, not a number`}; ${ACCEPT_INVALID}`,
    );
  }
}
