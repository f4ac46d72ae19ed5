// Works out, from the start of a text file, its delimiter, its header and where its rows of points begin.
import { pickColumns } from '../columns.js';
import { quote } from '../error.js';
import { isUnit, unitsOfNames } from '../names.js';
import type { ReadOptions } from '../scan.js';
import type { Source } from '../source.js';
import type { Units } from '../units.js';
import type { Encoding } from './encoding.js';
import { isNumber } from './numbers.js';
import { isCount, newlineOf, readingsOf } from './readings.js';
import { countLines, type Dialect, filledWidth, isRemark, type Row } from './split.js';
import { findTable, namesOf, type Table } from './table.js';

export interface TextLayout extends Dialect {
  header?: Row;
  /** The rows under the header that hold units or other labels. */
  labels: Row[];
  units?: Units;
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
  /** The first rows of points, as their author saw them. */
  sample: Row[];
  notes: string[];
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

const MAX_LABEL_ROWS = 3;
const MISSING =
  /^\s*(|[-?.*x]+|[+-]?(nan|inf(inity)?)|#.*|n\.?\/?[ad]\.?|null|none|nil|missing|unknown|no ?data)\s*$/i;

/** Rows of units, types or descriptions under a header. A point that lacks its coordinates is never one. */
function labelRows({ rows, first }: Table, columns: number[], { invalid }: ReadOptions): Row[] {
  const isLabels = ({ fields }: Row): boolean => {
    const own = columns.map((column) => fields[column] ?? '');
    if (isRemark(fields) || own.some(isNumber)) return false;
    if (own.some(isUnit)) return true;
    return (
      invalid !== 'last' &&
      !fields.some(isNumber) &&
      !own.some((field) => MISSING.test(field) || /^\W*\d/.test(field))
    );
  };
  const next = rows.slice(first, first + MAX_LABEL_ROWS + 1);
  const count = next.findIndex((row) => !isLabels(row));
  if (count < 0) return next.length === 1 && next[0].fields.some(isUnit) ? next : [];
  return next.slice(0, count);
}

const NO_COORDINATE = /^(\w*_)?(id|index|idx|nr|no|num|number|frame|t|time|timestamp)(_\w*|\W.*)?$/i;

/** With no header the first columns are taken for the position, which is wrong if a number or a time leads each row. */
function doubtOfFirstColumn({ rows, first, delimiter }: Table, sample: Row[]): string | undefined {
  const width = filledWidth(sample[0]?.fields ?? []);
  if (width < 3) return undefined;
  const way = `if it is no coordinate, give the \`columns\` option, such as ${width > 3 ? '2,3,4' : '2,3'}`;
  const names = first > 0 && isRemark(rows[first - 1].fields) ? namesOf(rows[first - 1], delimiter) : [];
  if (names.length === width && NO_COORDINATE.test(names[0])) {
    return `column 1 is taken for x, but a remark calls it ${quote(names[0])}; ${way}`;
  }
  const [ones, twos] = [0, 1].map((column) => sample.map(({ fields }) => fields[column]?.trim() ?? ''));
  const isOnce = ones.every((field) => /^\d+$/.test(field)) && new Set(ones).size === sample.length;
  // In a raster, x counts up too, while y stays.
  if (!isOnce || sample.length < 5 || 2 * new Set(twos).size <= sample.length) return undefined;
  const isRunning =
    2 * ones.filter((field, i) => Number(field) === Number(ones[i - 1]) + 1).length > sample.length;
  const hasFractions = 2 * twos.filter((field) => /[.,]/.test(field)).length > sample.length;
  if (width > 3 ? !isRunning && !hasFractions : !isRunning || !hasFractions) return undefined;
  return `column 1 is taken for x, but looks like a running number; ${way}`;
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
  const readings = readingsOf(text, newline, isFinal, encoding, options.delimiter);
  const table = findTable(readings, source.name, options.columns);
  if (!table) {
    const isBlank = isFinal && readings[0].rows.length === 0;
    throw source.fault(
      'line 1',
      isBlank
        ? 'the file is empty'
        : 'found no rows of numbers; expected PLY, LAS, LAZ, CSV, TSV, XYZ or PTS',
    );
  }
  const { delimiter, rows, names } = table;
  const placeOf = (row: Row): string => `line ${1 + countLines(text, newline, row.start)}`;
  const header = table.header === undefined ? undefined : rows[table.header];
  const named = header && pickColumns(source, placeOf(header), names, options.columns);
  const labels = named ? labelRows(table, named, options) : [];
  const first = table.first + labels.length;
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
  const columns = named ?? unnamedColumns(source, placeOf(rows[first]), table, leastWidth, options.columns);
  const start = header ? rows[first - 1].end : rows[first].start;
  const fieldsOf = ({ fields }: Row): string[] => columns.map((column) => fields[column] ?? '');
  const unitRow = labels.find((row) => fieldsOf(row).some(isUnit));
  const notes = labels
    .filter((row) => row !== unitRow)
    .map((row) => `${placeOf(row)} holds no numbers: kept under the header, but not read as a point`);
  const doubt = header || options.columns ? undefined : doubtOfFirstColumn(table, sample);
  if (doubt) notes.push(doubt);
  return {
    delimiter,
    newline,
    header,
    labels,
    units: unitsOfNames(
      columns.map((column) => names[column] ?? ''),
      unitRow && fieldsOf(unitRow),
    ),
    names,
    columns,
    leastWidth,
    width: model.length,
    start,
    isCounted,
    titleLines: header ? 0 : rows.slice(0, first).filter(({ fields }) => !isRemark(fields)).length,
    sample,
    notes,
  };
}
