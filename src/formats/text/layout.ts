// Works out, from the start of a text file, its delimiter, its header and where its rows of points begin.
import { matchColumns, pickColumns } from '../columns.js';
import type { ReadOptions } from '../scan.js';
import type { Source } from '../source.js';
import type { Encoding } from './encoding.js';
import { isNumber } from './numbers.js';
import { countLines, type Dialect, filledWidth, isEmpty, isRemark, type Row, splitRows } from './split.js';

export interface TextLayout extends Dialect {
  header?: Row;
  /** The header's names; none without one. */
  names: string[];
  /** The field of each axis. */
  columns: number[];
  /** A row has at least this many fields, and from `width` on only empty ones. */
  leastWidth: number;
  width: number;
  /** Where the rows begin in the text. */
  start: number;
  /** A line that holds only a number says how many rows follow, as in PTS. */
  isCounted: boolean;
  /** With no header: the lines above the points that are neither blank nor remarks. */
  titleLines: number;
  /** The first rows of points. */
  sample: Row[];
}

/** The start of the file under one delimiter, without blank rows. */
interface Reading {
  delimiter: string;
  rows: Row[];
}

/** Indices into the rows of a reading. `first` may be past their end. */
interface Table extends Reading {
  header?: number;
  first: number;
}

const DELIMITERS = ['\t', ';', '|', ',', ' '];
const SAMPLE_ROWS = 1000;

/** Missing values count: they show that a row is no title. */
function countNumbers({ fields }: Row): number {
  return fields.filter((field) => isNumber(field) || /^\s*([+-]?(nan|inf)|#?n\/?a|null)\s*$/i.test(field))
    .length;
}

export function isCount(fields: string[]): boolean {
  return filledWidth(fields) === 1 && /^\s*\d+\s*$/.test(fields[0]);
}

function namesOf({ fields }: Row, { delimiter }: Reading, encoding: Encoding): string[] {
  // A header is often written as a remark: `# x y z`, `//X,Y,Z`.
  const names = fields.map((field, i) =>
    encoding
      .readable(field)
      .replace(i === 0 ? /^\s*(#|\/\/)(?=\s*\S)/ : /^$/, '')
      .trim()
      .replace(/^"(.*)"$/, '$1'),
  );
  return delimiter === ' ' && /^(#|\/\/)$/.test(names[0]) ? names.slice(1) : names;
}

/** The last row that names the coordinates before a row that gives them. */
function namedTable(reading: Reading, encoding: Encoding, wanted: ReadOptions['columns']): Table | undefined {
  let header: number | undefined;
  let columns: number[] = [];
  for (const [index, row] of reading.rows.entries()) {
    const isNote = isRemark(row.fields) && countNumbers(row) < columns.length;
    if (header !== undefined && !isNote && columns.some((column) => isNumber(row.fields[column] ?? ''))) {
      if (isCount(row.fields) && columns.length > 1) continue;
      // `# columns: x y z` names them, but not in their places.
      const { fields } = reading.rows[header];
      const isShifted =
        Math.min(...columns) > 0 &&
        namesOf(reading.rows[header], reading, encoding).length !== row.fields.length;
      if (isRemark(fields) && isShifted) return undefined;
      break;
    }
    const found = matchColumns(namesOf(row, reading, encoding), wanted);
    if (found) [header, columns] = [index, found.flat()];
    else if (header === undefined && row.fields.length > 1 && countNumbers(row) === row.fields.length) break;
  }
  return header === undefined ? undefined : { ...reading, header, first: header + 1 };
}

function hasNumbers({ rows, first }: Table): boolean {
  return rows.slice(first).some((row) => countNumbers(row) > 0);
}

/** The delimiter that leaves the most numbers, unless the file's name promises one that works. */
function likeliest(readings: Reading[], name: string): Reading {
  const scores = readings.map(({ delimiter, rows }) => {
    const split = rows.filter(({ fields }) => fields.length > 1 && !isRemark(fields));
    const numbers = split.reduce((sum, row) => sum + countNumbers(row), 0);
    // Splitting one column of decimal commas, or a title, is no evidence.
    if (2 * split.length < rows.filter(({ fields }) => !isRemark(fields) && !isCount(fields)).length)
      return 0;
    return delimiter === '\t' && /\.tsv$/i.test(name) && numbers > 0 ? Infinity : numbers;
  });
  const best = Math.max(...scores);
  return readings[best > 0 ? scores.indexOf(best) : readings.length - 1];
}

/** Without known names: the points start at the first row that looks like the rest. */
function unnamedTable(reading: Reading): Table | undefined {
  const { rows } = reading;
  const numeric = rows.filter((row) => !isRemark(row.fields) && countNumbers(row) > 0);
  if (numeric.length === 0) return undefined;
  const wide = numeric.filter(({ fields }) => !isCount(fields));
  const usual = wide[wide.length >> 1] ?? numeric[0];
  // A damaged first row must fail as a row, and not pass for a title.
  const first = rows.findIndex((row) => {
    const numbers = isRemark(row.fields) ? 0 : countNumbers(row);
    const isAsWide = row.fields.length === usual.fields.length;
    const isMostlyNumbers = 2 * numbers > row.fields.filter((field) => !isEmpty(field)).length;
    return isMostlyNumbers || (isAsWide && numbers >= Math.max(1, countNumbers(usual) - 1));
  });
  // Any title splits into words, so with spaces only plain names just above the points make a header.
  const header = rows
    .slice(0, first)
    .findIndex(
      ({ fields }, index) =>
        filledWidth(fields) >= filledWidth(usual.fields) &&
        filledWidth(fields) <= usual.fields.length &&
        !isRemark(fields) &&
        (reading.delimiter !== ' ' ||
          (index === first - 1 && fields.every((name) => /^[a-z_][\w()[\]]*$/i.test(name)))),
    );
  return header < 0 ? { ...reading, first } : { ...reading, header, first: header + 1 };
}

/** A carriage return alone, as on classic Macs, or else a line feed. */
function newlineOf(text: string): Dialect['newline'] {
  const bareReturns = text.match(/\r(?![\r\n])/g)?.length ?? 0;
  return bareReturns > countLines(text, '\n', text.length) ? '\r' : '\n';
}

function readingsOf(text: string, newline: Dialect['newline'], isFinal: boolean, given?: string): Reading[] {
  // Excel's own way to declare the delimiter.
  const declared = given ?? /^"?sep=([^\w\r\n"])"?[\r\n]/i.exec(text)?.[1];
  return (declared ? [declared] : DELIMITERS).map((delimiter) => {
    const rows: Row[] = [];
    splitRows(text, { delimiter, newline }, isFinal, (row) => {
      if (rows.length < SAMPLE_ROWS && filledWidth(row.fields) > 0) rows.push(row);
    });
    return { delimiter, rows };
  });
}

function findTable(
  readings: Reading[],
  name: string,
  encoding: Encoding,
  wanted: ReadOptions['columns'],
): Table | undefined {
  const wantedNames = wanted?.filter((column) => typeof column === 'string');
  const named =
    wantedNames?.length === 0
      ? []
      : readings.flatMap((reading) => namedTable(reading, encoding, wantedNames) ?? []);
  return named.find(hasNumbers) ?? unnamedTable(likeliest(readings, name)) ?? named[0];
}

/** The columns of a file with no header. */
function unnamedColumns(
  source: Source,
  place: string,
  table: Table,
  width: number,
  wanted: ReadOptions['columns'],
): number[] {
  const numbers = Array.from({ length: width }, (_, column) => `${column + 1}`);
  if (wanted?.some((column) => typeof column === 'string')) {
    throw source.fault(
      place,
      `there is no header to find ${wanted.join(', ')} in; give the \`columns\` option as numbers from 1`,
    );
  }
  if (wanted) return pickColumns(source, place, numbers, wanted);
  // XYZ and PTS put the position first; a table may well start with an identifier.
  if (width > 3 && table.delimiter !== ' ' && !/\.(xyz\w*|pts|asc)$/i.test(source.name)) {
    throw source.fault(
      place,
      `there is no header, and ${width} columns; give the \`columns\` option, such as 1,2,3`,
    );
  }
  return [0, 1, 2].slice(0, width);
}

/** `text` is the start of the file, or all of it if `isFinal`. */
export function detectLayout(
  source: Source,
  text: string,
  isFinal: boolean,
  encoding: Encoding,
  options: ReadOptions,
): TextLayout {
  const newline = newlineOf(text);
  const readings = readingsOf(text, newline, isFinal, options.delimiter);
  const table = findTable(readings, source.name, encoding, options.columns);
  if (!table) {
    const isBlank = isFinal && readings[0].rows.length === 0;
    throw source.fault(
      'line 1',
      isBlank
        ? 'the file is empty'
        : 'found no rows of numbers; expected PLY, LAS, LAZ, CSV, TSV, XYZ or PTS',
    );
  }
  const { delimiter, rows, first } = table;
  const placeOf = (row: Row): string => `line ${1 + countLines(text, newline, row.start)}`;
  const header = table.header === undefined ? undefined : rows[table.header];
  const names = header ? namesOf(header, table, encoding) : [];
  const body = rows.slice(first).filter(({ fields }) => !isRemark(fields));
  const isWide = header ? filledWidth(names) > 1 : body.some(({ fields }) => filledWidth(fields) > 1);
  const isCounted = body.length > 0 && isCount(body[0].fields) && (isWide || /\.pts$/i.test(source.name));
  const sample = isCounted ? body.filter(({ fields }) => !isCount(fields)) : body;
  // A remark may name only the first columns.
  const model =
    header && !(isRemark(header.fields) && sample.length > 0)
      ? names
      : (sample[0]?.fields ?? ['x', 'y', 'z']);
  const leastWidth =
    model === names
      ? filledWidth(names)
      : Math.min(
          model.length,
          Math.max(filledWidth(model), ...sample.map(({ fields }) => filledWidth(fields))),
        );
  const columns = header
    ? pickColumns(source, placeOf(header), names, options.columns)
    : unnamedColumns(source, placeOf(rows[first]), table, leastWidth, options.columns);
  const start = header?.end ?? rows[first].start;
  return {
    delimiter,
    newline,
    header,
    names,
    columns,
    leastWidth,
    width: model.length,
    start,
    isCounted,
    titleLines: header ? 0 : rows.slice(0, first).filter(({ fields }) => !isRemark(fields)).length,
    sample,
  };
}
