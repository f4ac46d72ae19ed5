// Works out, from the start of a text file, its delimiter, its header and where its rows of points begin.
import { pickColumns } from '../columns.js';
import { isUnit, unitsOfNames } from '../names.js';
import type { ReadOptions } from '../scan.js';
import type { Source } from '../source.js';
import type { Units } from '../units.js';
import type { Encoding } from './encoding.js';
import { labelRows } from './labels.js';
import { isCount, newlineOf, readingsOf } from './readings.js';
import { countLines, type Dialect, filledWidth, isRemark, type Row } from './split.js';
import { findTable } from './table.js';
import { unnamedColumns } from './unnamed.js';

export interface TextLayout extends Dialect {
  header?: Row;
  /** The rows under the header that hold units or other labels. */
  labels: Row[];
  units?: Units;
  /** The header's names; none without one. */
  names: string[];
  /** A remark may part its names otherwise than the rows their fields. */
  nameDelimiter: string;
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

/** Text that is no table of points, though some of it would pass for one. */
const OTHER_TEXTS: [RegExp, string][] = [
  [/^\s*ncols\s+\d+\s+nrows\s/i, 'an Esri grid of heights; convert it to XYZ'],
  [/^VERSION [\d.]+\s+FIELDS /, 'a PCD file; convert it to PLY'],
  [/^[CN]{0,2}OFF\s+(#.*\s+)?\d+ \d+ \d/, 'an OFF mesh; convert it to PLY'],
  [/^(\d+\s*\n){2}(\S+ \S+ \S+\s*\n){4}\S+ \S+ \S+ 0/, 'a PTX scan; convert it to PTS or LAS'],
  [/^\s*(\{\s*"type"\s*:|\{\s*\n\s*"|\[\s*[[{])/, 'JSON; convert it to CSV'],
];

/** `text` is the start of the file, or all of it if `isFinal`. */
export function detectLayout(
  source: Source,
  text: string,
  isFinal: boolean,
  encoding: Encoding,
  options: ReadOptions,
): TextLayout {
  const other = OTHER_TEXTS.find(([pattern]) => pattern.test(text.slice(0, 1024)));
  if (other) throw source.fault(undefined, `this is ${other[1]}`);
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
  const { delimiter, rows, names, nameDelimiter = delimiter } = table;
  const placeOf = (row: Row): string => `line ${1 + countLines(text, newline, row.start)}`;
  const header = table.header === undefined ? undefined : rows[table.header];
  const named = header && pickColumns(source, placeOf(header), names, options.columns);
  const labels = named ? labelRows(table, named, options) : [];
  const first = labels.length > 0 ? rows.indexOf(labels[labels.length - 1]) + 1 : table.first;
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
  const { columns, doubt } = named
    ? { columns: named, doubt: undefined }
    : unnamedColumns(source, placeOf(rows[first]), { ...table, sample, width: leastWidth }, options);
  const start = header ? rows[first - 1].end : rows[first].start;
  const fieldsOf = ({ fields }: Row): string[] => columns.map((column) => fields[column] ?? '');
  const unitRow = labels.find((row) => fieldsOf(row).some(isUnit));
  const notes = labels
    .filter((row) => row !== unitRow)
    .map((row) => `${placeOf(row)} holds no numbers: kept under the header, but not read as a point`);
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
    nameDelimiter,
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
