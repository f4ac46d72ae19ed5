// Works out, from the start of a text file, its delimiter, its header and where its rows of points begin.
import { pickColumns } from '../columns.js';
import { plural } from '../error.js';
import { isUnit, unitsOfNames } from '../names.js';
import type { ReadOptions } from '../scan.js';
import type { Source } from '../source.js';
import type { Units } from '../units.js';
import { conventionalTable, hasOnlyWkt } from './conventions.js';
import type { Encoding } from './encoding.js';
import { labelRows } from './labels.js';
import { WKT_ADVICE } from './numbers.js';
import { isCount, newlineOf, readingsOf } from './readings.js';
import { countLines, type Dialect, filledWidth, isRemark, type Row } from './split.js';
import type { Table } from './table.js';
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
  /** A whole number alone on a line above the header, which may count the rows. */
  countRow?: Row;
  /** The rows start with a count and a comment, and must have no second count. */
  isMolecule: boolean;
  /** A row may have any number of fields after `width`. */
  isOpenEnded: boolean;
  /** The first rows of points, as their author saw them. */
  sample: Row[];
  notes: string[];
}

function requireTable(
  source: Source,
  text: string,
  newline: Dialect['newline'],
  encoding: Encoding,
  options: ReadOptions,
): Table {
  const readings = readingsOf(text, newline, source.ended, encoding, options.delimiter);
  const table = conventionalTable(readings, text, newline, source.name, options.columns);
  if (!options.columns && hasOnlyWkt(text, table))
    throw source.fault(undefined, `its positions are ${WKT_ADVICE}`);
  if (table) return table;
  const isBlank = source.ended && readings[0].rows.length === 0;
  const problem = 'found no rows of numbers; expected PLY, LAS, LAZ, CSV, TSV, XYZ or PTS';
  throw source.fault('line 1', isBlank ? 'the file is empty' : problem);
}

/** The rows of points from row `first` on, and whether counts stand among them. */
function sampleOf(
  { rows, header, names, isMolecule }: Table,
  first: number,
  name: string,
): Pick<TextLayout, 'sample' | 'isCounted'> {
  const body = rows.slice(first).filter(({ fields }) => !isRemark(fields));
  if (isMolecule) return { sample: body.slice(0, Number(rows[0].fields[0]) || 1), isCounted: true };
  const isWide =
    header === undefined ? body.some(({ fields }) => filledWidth(fields) > 1) : filledWidth(names) > 1;
  const isCounted = body.length > 0 && isCount(body[0].fields) && (isWide || /\.pts$/i.test(name));
  return { sample: isCounted ? body.filter(({ fields }) => !isCount(fields)) : body, isCounted };
}

function widthsOf(
  { rows, header, names, isOpenEnded, numberedRow }: Table,
  sample: Row[],
): Pick<TextLayout, 'leastWidth' | 'width'> {
  // A remark may name only the first columns.
  if (header !== undefined && (isOpenEnded || sample.length === 0 || !isRemark(rows[header].fields))) {
    return { leastWidth: numberedRow ? names.length : filledWidth(names), width: names.length };
  }
  if (sample.length === 0) return { leastWidth: 3, width: 3 };
  const width = sample[0].fields.length;
  return { leastWidth: Math.min(width, Math.max(...sample.map(({ fields }) => filledWidth(fields)))), width };
}

function numberedNote(place: string, isHeader: boolean): string {
  return isHeader
    ? `${place} numbers the columns, as pandas does: kept as the header; if it is a point, write its 0 as 0.0`
    : `${place} is read as a point, but may be a header that numbers the columns, as pandas writes; if so, start it with #`;
}

/** `text` is what the source's window holds: the start of the file, or all of it. */
export function detectLayout(
  source: Source,
  text: string,
  encoding: Encoding,
  options: ReadOptions,
): TextLayout {
  const newline = newlineOf(text);
  const table = requireTable(source, text, newline, encoding, options);
  const { delimiter, rows, names, isMolecule = false, numberedRow } = table;
  const placeOf = (row: Row): string => `line ${1 + countLines(text, newline, row.start)}`;
  const header = table.header === undefined ? undefined : rows[table.header];
  const named = header && !numberedRow && pickColumns(source, placeOf(header), names, options.columns);
  const labels = named ? labelRows(table, named, options) : [];
  const first = labels.length > 0 ? rows.indexOf(labels[labels.length - 1]) + 1 : table.first;
  const { sample, isCounted } = sampleOf(table, first, source.name);
  const { leastWidth, width } = widthsOf(table, sample);
  const { columns, doubt } = named
    ? { columns: named, doubt: undefined }
    : unnamedColumns(
        source,
        placeOf(rows[first] ?? header),
        { ...table, sample, width: leastWidth },
        options,
      );
  const fieldsOf = ({ fields }: Row): string[] => columns.map((column) => fields[column] ?? '');
  const unitRow = labels.find((row) => fieldsOf(row).some(isUnit));
  const notes = labels
    .filter((row) => row !== unitRow)
    .map((row) => `${placeOf(row)} holds no numbers: kept under the header, but not read as a point`);
  if (numberedRow) notes.push(numberedNote(placeOf(numberedRow), header !== undefined));
  if (doubt) notes.push(doubt);
  const titles = header || isMolecule ? [] : rows.slice(0, first).filter(({ fields }) => !isRemark(fields));
  if (titles.length > 0)
    notes.push(`${plural(titles.length, 'line')} above the first point: kept as a title`);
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
    nameDelimiter: table.nameDelimiter ?? delimiter,
    columns,
    leastWidth,
    width,
    start: isMolecule ? 0 : header ? rows[first - 1].end : rows[first].start,
    isCounted,
    countRow: rows.slice(0, table.header ?? 0).find(({ fields }) => isCount(fields)),
    isMolecule,
    isOpenEnded: table.isOpenEnded ?? false,
    sample,
    notes,
  };
}
