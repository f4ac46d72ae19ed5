// The coordinates of a file with no header.
import { pickColumns } from '../columns.js';
import { quote } from '../error.js';
import { NO_COORDINATE } from '../names.js';
import type { ReadOptions } from '../scan.js';
import type { Source } from '../source.js';
import { isNumber } from './numbers.js';
import { isRemark, type Row } from './split.js';
import { namesOf, type Table } from './table.js';

interface Body extends Table {
  sample: Row[];
  width: number;
}

function columnOf(sample: Row[], column: number): string[] {
  return sample.map(({ fields }) => fields[column]?.trim() ?? '');
}

function isMostly(fields: string[], holds: (field: string, row: number) => boolean): boolean {
  return 2 * fields.filter(holds).length > fields.length;
}

function startsWithNumbering(sample: Row[], width: number): boolean {
  const [ones, twos] = [columnOf(sample, 0), columnOf(sample, 1)];
  const isWhole = (field: string): boolean => Number.isInteger(Number(field));
  if (ones.length < 5 || !ones.every(isWhole) || new Set(ones).size < ones.length) return false;
  // In a raster, x counts up too, while y stays.
  if (2 * new Set(twos).size <= twos.length) return false;
  const isRunning = isMostly(ones, (field, row) => Number(field) === Number(ones[row - 1]) + 1);
  const isAmongFractions = !isMostly(twos, isWhole);
  return width > 3 ? isRunning || isAmongFractions : isRunning && isAmongFractions;
}

/** Why the first column may be no coordinate. */
function doubtOf(body: Body): string | undefined {
  const { rows, first, delimiter, width } = body;
  if (width < 3) return undefined;
  const names = first > 0 && isRemark(rows[first - 1].fields) ? namesOf(rows[first - 1], delimiter) : [];
  if (names.length === width && NO_COORDINATE.test(names[0])) return `a remark calls it ${quote(names[0])}`;
  return startsWithNumbering(body.sample, width) ? 'looks like a running number' : undefined;
}

/** Unless the caller says, the first three. `doubt` is a note for where that is likely to be wrong. */
export function unnamedColumns(
  source: Source,
  place: string,
  body: Body,
  { columns: wanted, invalid }: ReadOptions,
): { columns: number[]; doubt?: string } {
  const { width, delimiter, sample, firstAxis } = body;
  const numbers = Array.from({ length: width }, (_, column) => `${column + 1}`);
  if (wanted?.some((column) => typeof column === 'string')) {
    throw source.fault(
      place,
      `there is no header to find ${wanted.join(', ')} in; give the \`columns\` option as numbers from 1`,
    );
  }
  if (wanted) return { columns: pickColumns(source, place, numbers, wanted) };
  if (firstAxis)
    return { columns: [0, 1, 2].map((axis) => firstAxis + axis).filter((column) => column < width) };
  const isNamed = width > 2 && sample.length > 1 && !columnOf(sample, 0).some(isNumber) && invalid !== 'last';
  const doubt = doubtOf(body);
  const numeric = numbers.filter(
    (_, column) => (column > 0 || !doubt) && columnOf(sample, column).some(isNumber),
  );
  const way = `give the \`columns\` option, such as ${numeric.slice(0, 3)}`;
  if (isNamed) throw source.fault(place, `there is no header, and column 1 holds no numbers; ${way}`);
  // XYZ and PTS put the position first; a table may well start with an identifier.
  if (width > 3 && delimiter !== ' ' && !/\.(xyz\w*|pts|asc)$/i.test(source.name)) {
    throw source.fault(place, `there is no header, and ${width} columns; ${way}`);
  }
  return {
    columns: [0, 1, 2].slice(0, width),
    doubt: doubt && `column 1 is taken for x, but ${doubt}; if it is no coordinate, ${way}`,
  };
}
