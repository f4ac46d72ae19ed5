import { ACCEPT_INVALID, plural, quote } from '../error.js';
import { Growing, Spans } from '../growing.js';
import type { ScanOptions } from '../scan.js';
import type { Source } from '../source.js';
import type { Encoding } from './encoding.js';
import { MISSING } from './labels.js';
import type { TextLayout } from './layout.js';
import { isNumber, NumberReader, WKT_ADVICE, WKT_GEOMETRY } from './numbers.js';
import { isCount } from './readings.js';
import {
  countLines,
  type Dialect,
  filledWidth,
  isEmpty,
  isFooter,
  isRemark,
  plainRow,
  type Row,
  splitRows,
} from './split.js';

const TOTAL = /^\s*((grand )?totals?|sum):?\s*$/i;

/** A line that counts or sums the points, and so is wrong for a subset. `start` and `end` are bytes of the file. */
export interface Tally {
  start: number;
  end: number;
  /** The line, if it is to be written with the new count. Otherwise it is left out. */
  text?: string;
}

/** What to do about a coordinate that is no number. To accept it is harmful where it is no missing value. */
function adviceOn(field: string, { fields }: Row): string {
  if (/^\s*(\([\d.,]+\)|[\d.,]+-)\s*$/.test(field)) return 'write a negative number with a minus in front';
  const isHeading = fields.length > 1 && !fields.some((other) => isNumber(other) || MISSING.test(other));
  return isHeading
    ? 'the line has no numbers, so if another table starts here, give each its own file'
    : ACCEPT_INVALID;
}

/** Reads the rows of one file, window by window. */
export class RowReader {
  readonly axes: string[];
  readonly positions = new Growing<Float64Array>(Float64Array);
  /** The rows of points in the window, in bytes. */
  readonly spans = new Spans();
  /** For a file that is held. */
  readonly tallies: Tally[] = [];
  /** The points so far. */
  count = 0;
  scans = 0;

  private readonly numbers: NumberReader;
  private readonly dialect: Dialect;
  /** Of each axis, over the rows so far. */
  private readonly sums: Float64Array;
  /** With `withAttributes`: the fields of each point in the window. */
  private rows: string[][] = [];
  private text = '';
  /** The lines before the window. */
  private lines: number;
  private claim?: { place: string; count: number; seen: number };
  /** The next line is a molecule's comment. */
  private isAtComment = false;
  /** A row has been found to hold others inside a quote. */
  private hidesRows = false;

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
    this.dialect = { delimiter, newline, fits: (fields) => this.fits(fields) && fields.some(isNumber) };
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
    const mayHideRows = this.layout.delimiter !== ' ' && this.text.includes('"');
    splitRows(this.text, this.dialect, source.ended, (row) => {
      if (this.isAtComment) this.isAtComment = false;
      else this.readRow(row);
      if (mayHideRows && !this.hidesRows) this.noteHiddenRows(row);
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

  private fits(fields: string[]): boolean {
    const { leastWidth, width, isOpenEnded } = this.layout;
    return fields.length >= leastWidth && (isOpenEnded || filledWidth(fields) <= width);
  }

  /** CSV's rules make one row of all between two stray quotes, which is seldom what its author meant. */
  private noteHiddenRows({ start, end }: Row): void {
    const next = this.text.indexOf(this.layout.newline, start) + 1;
    if (next === 0 || next >= end) return;
    this.hidesRows = [start, next].every((at) =>
      this.dialect.fits?.(plainRow(this.text, at, this.dialect).fields),
    );
    if (!this.hidesRows) return;
    this.layout.notes.push(
      `${this.place(start)}: a quoted field runs on over lines that look like rows, which are not read as points; if the quote is stray, remove it`,
    );
  }

  /** A row of points may start with `#` too, in a colour or a label. */
  private isRemark(fields: string[]): boolean {
    if (!isRemark(fields)) return false;
    const { columns } = this.layout;
    if (isFooter(fields) || !this.fits(fields) || columns.includes(0)) return true;
    return !columns.some((column) => isNumber(this.encoding.readable(fields[column] ?? '')));
  }

  private startScan(row: Row): void {
    const { isMolecule, header, sample } = this.layout;
    const hasElements = !header && /^[A-Z][a-z]?$/.test(sample[0]?.fields[0] ?? '');
    if ((isMolecule || hasElements) && this.scans > 0) {
      throw this.fault(
        row,
        'a second frame starts here, so this is a molecular trajectory, and a sort would move atoms between frames; split it into a file for each frame',
      );
    }
    this.endScan();
    this.claim = { place: this.place(row.start), count: Number(row.fields[0]), seen: 0 };
    this.tally(row, this.scans++ === 0);
    this.isAtComment = isMolecule;
  }

  private readRow(row: Row): void {
    const { fields } = row;
    const { columns, width, isCounted, names } = this.layout;
    if (row.flaw) throw this.fault(row, row.flaw);
    if (filledWidth(fields) === 0) return;
    if (this.isRemark(fields)) {
      if (isFooter(fields)) this.tally(row, true);
      return;
    }
    if (isCounted && isCount(fields)) {
      this.startScan(row);
      return;
    }
    if (!this.fits(fields)) {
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
      this.layout.notes.push(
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
    if (typeof value === 'number' && !Number.isNaN(value)) return value;
    if (WKT_GEOMETRY.test(field)) throw this.fault(row, `${this.axes[axis]} is ${WKT_ADVICE}`);
    if (typeof value === 'number' && this.options.invalid === 'last') return value;
    const shown = quote(this.encoding.readable(field).trim());
    if (this.encoding.readable(field).trim() === this.axes[axis]) {
      throw this.fault(row, 'the header stands here again, as where files were joined; remove the line');
    }
    if (typeof value === 'string') throw this.fault(row, `${this.axes[axis]} is ${shown}, which ${value}`);
    throw this.fault(
      row,
      `${this.axes[axis]} is ${isEmpty(field) ? 'empty' : `${shown}, not a number`}; ${adviceOn(field, row)}`,
    );
  }
}
