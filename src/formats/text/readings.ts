// The start of a text file under each delimiter that it might have, and which of them is likeliest.
import type { Encoding } from './encoding.js';
import { isNumber, isSpaced } from './numbers.js';
import { countLines, type Dialect, filledWidth, isRemark, type Row, splitRows } from './split.js';

/** The start of the file under one delimiter, without blank rows. Its fields are as their author saw them. */
export interface Reading {
  delimiter: string;
  rows: Row[];
}

export const DELIMITERS = ['\t', ';', '|', ',', ' '];
const SAMPLE_ROWS = 1000;
/** So many characters usually hold those rows, and are tried first. */
const SHORT_SAMPLE = 2 ** 16;
const WIDTH_LINES = 50;

/** Missing values count: they show that a row is no title. */
export function countNumbers({ fields }: Row): number {
  return fields.filter((field) => isNumber(field) || /^\s*([+-]?(nan|inf)|#?n\/?a|null)\s*$/i.test(field))
    .length;
}

export function isCount(fields: string[]): boolean {
  return filledWidth(fields) === 1 && /^\s*\d+\s*$/.test(fields[0]);
}

/** A carriage return alone, as on classic Macs, or else a line feed. */
export function newlineOf(text: string): Dialect['newline'] {
  const bareReturns = text.match(/\r(?![\r\n])/g)?.length ?? 0;
  return bareReturns > countLines(text, '\n', text.length) ? '\r' : '\n';
}

/** The number of fields that most of the first lines have, of those that have several. */
function usualWidth(text: string, delimiter: string, newline: string): number {
  const widths = text
    .split(newline, WIDTH_LINES)
    .map((line) => line.split(delimiter).length)
    .filter((width) => width > 1);
  const countOf = (width: number): number => widths.filter((other) => other === width).length;
  return widths.reduce((best, width) => (countOf(width) > countOf(best) ? width : best), 0);
}

export function readingsOf(
  text: string,
  newline: Dialect['newline'],
  isFinal: boolean,
  encoding: Encoding,
  given?: string,
): Reading[] {
  // Excel's own way to declare the delimiter.
  const declared = given ?? /^"?sep=([^\w\r\n"])"?[\r\n]/i.exec(text)?.[1];
  return (declared ? [declared] : DELIMITERS).map((delimiter) => {
    const width = text.includes('"') ? usualWidth(text, delimiter, newline) : 0;
    const fits = (fields: string[]): boolean => fields.length === width && fields.some(isNumber);
    const rowsWithin = (length: number): Row[] => {
      const rows: Row[] = [];
      splitRows(
        text.slice(0, length),
        { delimiter, newline, fits },
        isFinal && length >= text.length,
        (row) => {
          if (rows.length === SAMPLE_ROWS || filledWidth(row.fields) === 0) return;
          rows.push({ ...row, fields: row.fields.map(encoding.readable) });
        },
      );
      return rows;
    };
    const rows = rowsWithin(SHORT_SAMPLE);
    return {
      delimiter,
      rows: rows.length < SAMPLE_ROWS && text.length > SHORT_SAMPLE ? rowsWithin(Infinity) : rows,
    };
  });
}

/** Whether thousands are set off by spaces, as in `1 010,5;2 020,5`, which a split at spaces would cut up. */
function hasSpacedNumbers(delimiter: string, rows: Row[]): boolean {
  // `1,5 200,5 300,5` is three numbers, and a few rows of whole numbers may mix tabs and spaces by chance.
  const isProof = (field: string): boolean =>
    isSpaced(field) && (/[.,]/.test(field) || (delimiter === '\t' ? rows.length > 16 : delimiter !== ','));
  const isCut = (field: string): boolean =>
    !isNumber(field) && /^[\d.,+-]+( +[\d.,+-]+)+$/.test(field.trim());
  const fields = rows.flatMap((row) => row.fields);
  return fields.some(isProof) && !fields.some(isCut);
}

/** The delimiter that leaves the most numbers, unless the file's name promises one that works. */
export function likeliest(readings: Reading[], name: string): Reading {
  const scores = readings.map(({ delimiter, rows }) => {
    const split = rows.filter(({ fields }) => fields.length > 1 && !isRemark(fields));
    const numbers = split.reduce(
      (sum, row) => sum + countNumbers(row) - row.fields.filter(isSpaced).length,
      0,
    );
    // Splitting one column of decimal commas, or a title, is no evidence.
    if (2 * split.length < rows.filter(({ fields }) => !isRemark(fields) && !isCount(fields)).length)
      return 0;
    if (hasSpacedNumbers(delimiter, split)) return Infinity;
    return delimiter === '\t' && /\.tsv$/i.test(name) && numbers > 0 ? Infinity : numbers;
  });
  const best = Math.max(...scores);
  return readings[best > 0 ? scores.indexOf(best) : readings.length - 1];
}
