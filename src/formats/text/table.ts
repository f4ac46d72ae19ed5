// Finds the header, if there is one, and the first row of points.
import { hasPlainAxes, matchColumns, type WantedColumns } from '../columns.js';
import { NO_COORDINATE } from '../names.js';
import { isNumber } from './numbers.js';
import { countNumbers, DELIMITERS, isCount, likeliest, type Reading } from './readings.js';
import { filledWidth, isEmpty, isRemark, type Row } from './split.js';

/** `header` and `first` are indices into the rows. `first` may be past their end. */
export interface Table extends Reading {
  header?: number;
  /** None without a header. */
  names: string[];
  /** What parts the names, where that is not the rows' delimiter. */
  nameDelimiter?: string;
  first: number;
  /** Where no names tell: the column at which the coordinates start, if the kind of table settles that. */
  firstAxis?: number;
  /** The rows are the atoms of one frame, under a count and a comment. */
  isMolecule?: boolean;
  /** Rows may have any number of fields after the named ones. */
  isOpenEnded?: boolean;
  /** A first row of `0,1,2`, which is the header or a point. */
  numberedRow?: Row;
}

/** What may stand before the names in a header that is written as a remark: `# x y z`, `//X,Y,Z`, `# columns: x y z`. */
const LEAD = /^\s*(#+|\/\/)\s*((columns?|cols|fields?|format|header)\s*[:=]\s*)?/i;
/** Words that show a remark to be a sentence, even if it has one word for each column. */
const PROSE =
  /^(the|of|and|in|as|are|is|with|for|from|by|my|our|points|coordinates|data|file|format|columns)[.:]?$/i;
const BRACKETED = /^[([].*[)\]]$/;

function tidyNames(fields: string[], delimiter: string): string[] {
  const names = fields.map((field) => field.trim().replace(/^"(.*)"$/, '$1'));
  if (delimiter !== ' ' || names.every((name) => BRACKETED.test(name))) return names;
  // Spaces also part a name from its unit.
  const isUnit = (i: number): boolean => i > 0 && BRACKETED.test(names[i] ?? '');
  return names.flatMap((name, i) => (isUnit(i) ? [] : isUnit(i + 1) ? `${name} ${names[i + 1]}` : name));
}

export function namesOf({ fields }: Row, delimiter: string): string[] {
  if (delimiter !== ' ') {
    // A column may be named `#`.
    return tidyNames([fields[0].replace(LEAD, '') || fields[0], ...fields.slice(1)], delimiter);
  }
  const words = fields.join('\n').replace(LEAD, '').split('\n');
  return tidyNames(words, delimiter);
}

/** The last row that names the coordinates before a row that gives them. */
function namedTable(reading: Reading, wanted: WantedColumns): Table | undefined {
  let header: number | undefined;
  let names: string[] = [];
  let columns: number[] = [];
  for (const [index, row] of reading.rows.entries()) {
    const isNote = isRemark(row.fields) && countNumbers(row) < columns.length;
    if (header !== undefined && !isNote && columns.some((column) => isNumber(row.fields[column] ?? ''))) {
      if (isCount(row.fields) && columns.length > 1) continue;
      // `# points in x y z` names them, but not in their places.
      const isShifted = Math.min(...columns) > 0 && names.length !== row.fields.length;
      if (isRemark(reading.rows[header].fields) && isShifted) return undefined;
      break;
    }
    const candidate = namesOf(row, reading.delimiter);
    const found = matchColumns(candidate, wanted);
    // A row of descriptions, such as `UTM easting`, does not replace the plain names above it.
    if (found && (wanted || hasPlainAxes(candidate) || !hasPlainAxes(names)))
      [header, names, columns] = [index, candidate, found.flat()];
    else if (header === undefined && row.fields.length > 1 && countNumbers(row) === row.fields.length) break;
  }
  return header === undefined ? undefined : { ...reading, header, names, first: header + 1 };
}

export function pointRows({ rows, first }: Table): Row[] {
  return rows
    .slice(first)
    .filter((row) => !isRemark(row.fields) && !isCount(row.fields) && countNumbers(row) > 0);
}

function hasNumbers({ rows, first, names }: Table): boolean {
  // Under a header of several names, `1 200 300` is not one number.
  const isWhole = ({ fields }: Row): boolean =>
    fields.length === 1 && names.length > 1 && /\d \d/.test(fields[0]);
  return rows.slice(first).some((row) => countNumbers(row) > 0 && !isWhole(row));
}

/** Whether most rows have a field for each name, and numbers under the coordinates'. */
export function isSound(table: Table, wanted: WantedColumns): boolean {
  const columns = matchColumns(table.names, wanted)?.flat() ?? [];
  const rows = pointRows(table);
  const fits = ({ fields }: Row): boolean =>
    fields.length >= filledWidth(table.names) && columns.every((column) => isNumber(fields[column] ?? ''));
  return 2 * rows.filter(fits).length > rows.length;
}

/** Without known names: the points start at the first row that looks like the rest. */
function unnamedTable(reading: Reading): Table | undefined {
  const { rows } = reading;
  const numeric = rows.filter((row) => !isRemark(row.fields) && countNumbers(row) > 0);
  if (numeric.length === 0) return undefined;
  const wide = numeric.filter(({ fields }) => !isCount(fields));
  const usual = wide[wide.length >> 1] ?? numeric[0];
  // A damaged first row must fail as a row, and not pass for a title.
  const first = rows.findIndex((row, index) => {
    const next = rows[index + 1];
    const isOverNames = isCount(row.fields) && next && !isRemark(next.fields);
    if (isOverNames && hasPlainAxes(namesOf(next, reading.delimiter))) return false;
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
  if (header < 0) return { ...reading, names: [], first };
  return { ...reading, header, names: namesOf(rows[header], reading.delimiter), first: header + 1 };
}

/** The table with a header in another style than its rows, such as `# id,x,y` over `1 2.5 3.5`, if it has one. */
function withForeignHeader(table: Table, wanted: WantedColumns): Table | undefined {
  const width = filledWidth(pointRows(table)[0]?.fields ?? []);
  for (let header = table.first - 1; header >= 0; header--) {
    const line = table.rows[header].fields
      .join(table.delimiter)
      .replace(/^\s*[%!;*]+/, '#')
      .replace(LEAD, '')
      .trim();
    const splits = DELIMITERS.map((delimiter) =>
      tidyNames(line.split(delimiter === ' ' ? /[\s,;|]+/ : delimiter), delimiter),
    );
    // Names that stop short are in their places if they start as a row would, and not as a sentence.
    const fits = (names: string[]): boolean =>
      filledWidth(names) === width || (names.length < width && NO_COORDINATE.test(names[0]));
    const names = splits.find(
      (names) => fits(names) && !names.some((name) => PROSE.test(name)) && matchColumns(names, wanted),
    );
    if (names && isSound({ ...table, names }, wanted)) {
      return { ...table, header, names, nameDelimiter: DELIMITERS[splits.indexOf(names)] };
    }
  }
  return undefined;
}

/** `wantedNames` are the columns that the caller asks for by name: none if all are numbers, and undefined by default. */
export function findTable(readings: Reading[], name: string, wantedNames?: string[]): Table | undefined {
  if (wantedNames?.length === 0) return unnamedTable(likeliest(readings, name));
  const named = readings.flatMap((reading) => namedTable(reading, wantedNames) ?? []);
  const sound = named.find((table) => isSound(table, wantedNames));
  if (sound) return sound;
  const unnamed = unnamedTable(likeliest(readings, name));
  return (
    (unnamed && withForeignHeader(unnamed, wantedNames)) ?? named.find(hasNumbers) ?? unnamed ?? named[0]
  );
}
