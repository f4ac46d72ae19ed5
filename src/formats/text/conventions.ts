// Tables that particular programs write, and that the general search for a header would misread.
import { matchColumns, type WantedColumns } from '../columns.js';
import { SIGNATURE_BYTES } from '../other-formats.js';
import { MISSING } from './labels.js';
import { isNumber, WKT_GEOMETRY } from './numbers.js';
import { isCount, type Reading } from './readings.js';
import { filledWidth, isEmpty, isRemark, type Row } from './split.js';
import { findTable, isSound, namesOf, pointRows, type Table } from './table.js';

const FRACTION = /\d[.,e]|[.,]\d/i;

function isAtom([element, ...rest]: string[]): boolean {
  const position = rest.slice(0, 3);
  if (position.length < 3 || !position.every((field) => isNumber(field) || MISSING.test(field))) return false;
  const isAtomicNumber = /^\d{1,3}$/.test(element) && position.every((number) => FRACTION.test(number));
  return isAtomicNumber || /^[a-z]{1,3}[\w+-]{0,4}$/i.test(element);
}

/** The chemists' XYZ: a count, a line that may hold anything, and then an element and a position for each atom. */
function moleculeTable(
  reading: Reading,
  text: string,
  newline: string,
  wanted: WantedColumns,
): Table | undefined {
  const lines = text.trimStart().split(newline, 4);
  const [count, comment, atom, next] = [0, 1, 2, 3].map((line) => lines[line]?.match(/\S+/g) ?? []);
  if (!isCount(count) || (isAtom(comment) && comment.some(isNumber)) || !isAtom(atom)) return undefined;
  // A PTS file whose first x is a whole number: its second line is a point too, or every other line is blank.
  const isPoint = comment.length === atom.length && comment.every(isNumber);
  if (isNumber(atom[0]) && (isPoint || comment.length + next.length === 0)) return undefined;
  const names = comment.length > 0 ? namesOf(reading.rows[1], reading.delimiter) : [];
  if (names.length === atom.length && matchColumns(names, wanted)) return undefined;
  return { ...reading, names: [], first: comment.length > 0 ? 2 : 1, firstAxis: 1, isMolecule: true };
}

/** A remark that names the columns and ends with a list of any length, as COLMAP's `X, Y, Z, ..., TRACK[]` does. */
function openEndedTable(reading: Reading, wanted: WantedColumns): Table | undefined {
  const { rows, delimiter } = reading;
  for (let header = 0; header < rows.length && isRemark(rows[header].fields); header++) {
    const words = namesOf(rows[header], delimiter)
      .join(' ')
      .split(/[\s,;]+/);
    const list = words.findIndex((word) => /^\w+\[\]$/.test(word));
    const names = words.slice(0, Math.max(0, list));
    if (matchColumns(names, wanted))
      return { ...reading, header, names, first: header + 1, isOpenEnded: true };
  }
  return undefined;
}

/** Whether rows start with their numbers: in order, or else each a different one before a fraction. */
function hasRowNumbers(rows: Row[]): boolean {
  if (rows.length < 2 || new Set(rows.map(({ fields }) => fields[0])).size < rows.length) return false;
  return (
    rows.every(({ fields }, row) => fields[0] === `${row + 1}`) ||
    (rows.every(({ fields }) => /^\d+$/.test(fields[0])) &&
      rows.some(({ fields }) => FRACTION.test(fields[1])))
  );
}

/** R's `write.table` starts each row with a name of its own, for which the header has no field. */
function withRowNames(table: Table, text: string, wanted: WantedColumns): Table {
  const { rows, first, header = first - 1 } = table;
  const sample = pointRows(table);
  if (header < 0 || isRemark(rows[header].fields) || sample.length === 0) return table;
  const names = namesOf(rows[header], table.delimiter);
  const isLonger = ({ fields }: Row): boolean => fields.length === names.length + 1;
  if (!sample.every(isLonger) || filledWidth(names) < names.length) return table;
  const shifted = { ...table, header, names: ['row.names', ...names] };
  if (!isSound(shifted, wanted) || sample.every(({ fields }) => isEmpty(fields[names.length]))) return table;
  // The header may as well lack its last name, so something must show that it lacks the first.
  const isQuoted = [rows[header], ...sample].every(({ start }) => text[start] === '"');
  if (table.header === undefined) return isQuoted ? shifted : table;
  const startsWithAxis = matchColumns(names, wanted)?.flat().includes(0);
  const isNumbered = startsWithAxis && hasRowNumbers(sample);
  return isQuoted || isNumbered || !isSound(table, wanted) ? shifted : table;
}

/** pandas numbers unnamed columns from 0, after an empty field for its index. Among whole numbers that may be a point. */
function withNumberedHeader(table: Table): Table {
  // Under a header of names, 0,1,2 is a point.
  if (table.header !== undefined && !table.names.some(isNumber)) return table;
  const top = table.header ?? table.first;
  const row = table.rows[top];
  const fields = row.fields.slice(0, filledWidth(row.fields));
  const firstAxis = fields[0] === '' ? 1 : 0;
  const numbers = fields.slice(firstAxis);
  if (numbers.length < 2 || numbers.some((field, column) => field.trim() !== `${column}`)) return table;
  const below = pointRows({ ...table, first: top + 1 });
  if (below.length < 2 && firstAxis === 0) return table;
  const hasFractions = (column: number): boolean =>
    below.every((other) => isEmpty(other.fields[column] ?? '') || FRACTION.test(other.fields[column]));
  if (firstAxis > 0 || numbers.some((_, column) => hasFractions(column))) {
    return {
      ...table,
      header: top,
      first: top + 1,
      names: fields.map(() => ''),
      firstAxis,
      numberedRow: row,
    };
  }
  return top === 0 ? { ...table, numberedRow: row } : table;
}

/** What the search for a header gives, unless the file follows one of these conventions. */
export function conventionalTable(
  readings: Reading[],
  text: string,
  newline: string,
  name: string,
  columns: WantedColumns,
): Table | undefined {
  const wantedNames = columns?.filter((column) => typeof column === 'string');
  const wanted = wantedNames?.length ? wantedNames : undefined;
  const special =
    moleculeTable(readings[readings.length - 1], text, newline, wanted) ??
    readings
      .map((reading) => openEndedTable(reading, wanted))
      .find((table) => table && isSound(table, wanted));
  if (special) return special;
  const table = findTable(readings, name, wantedNames);
  return table && withNumberedHeader(withRowNames(table, text, wanted));
}

/** Whether the only positions are geometry such as `POINT (1 2)`, in which a split at spaces finds some numbers. */
export function hasOnlyWkt(text: string, table: Table | undefined): boolean {
  if (!WKT_GEOMETRY.test(text.slice(0, SIGNATURE_BYTES))) return false;
  if (table?.header !== undefined) return !matchColumns(table.names, undefined);
  return !(table && pointRows(table)[0]?.fields.slice(0, 3).every(isNumber));
}
