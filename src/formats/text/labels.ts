// The rows between a header and the points: units, types, descriptions or a rule.
import { isUnit } from '../names.js';
import type { ReadOptions } from '../scan.js';
import { isNumber } from './numbers.js';
import { isRemark, type Row } from './split.js';
import type { Table } from './table.js';

const MAX_ROWS = 3;
/** How people write that a value is missing. */
export const MISSING =
  /^\s*(|[-?.*x]+|[+-]?(nan|inf(inity)?)|#.*|n\.?\/?[ad]\.?|null|none|nil|missing|unknown|no ?data)\s*$/i;

/** A point that lacks its coordinates is never a label. With `invalid: 'last'`, nor is what might be such a point. */
function isLabel({ fields }: Row, columns: number[], invalid: ReadOptions['invalid']): boolean {
  const own = columns.map((column) => fields[column] ?? '');
  if (own.some(isNumber)) return false;
  if (own.some(isUnit)) return true;
  if (invalid === 'last' || fields.some(isNumber)) return false;
  const isRule = /^[-=:+\s]*$/.test(fields.join(''));
  return (
    isRule ||
    fields.filter(isUnit).length > 1 ||
    !own.some((field) => MISSING.test(field) || /\d\d/.test(field))
  );
}

export function labelRows({ rows, first }: Table, columns: number[], { invalid }: ReadOptions): Row[] {
  const next = rows
    .slice(first)
    .filter(({ fields }) => !isRemark(fields) || columns.some((column) => isNumber(fields[column] ?? '')))
    .slice(0, MAX_ROWS + 1);
  const count = next.findIndex((row) => !isLabel(row, columns, invalid));
  if (count >= 0) return next.slice(0, count);
  // With no point to follow, only units are sure to be labels.
  return next.length === 1 && next[0].fields.some(isUnit) ? next : [];
}
