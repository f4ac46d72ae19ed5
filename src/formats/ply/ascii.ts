import { quote } from '../error.js';
import type { Spans } from '../growing.js';
import type { Source } from '../source.js';
import type { RecordParser } from './body.js';
import {
  badReference,
  isSoundReference,
  type PlyElement,
  type PlyHeader,
  promisedRecords,
} from './header.js';

export const SPACE = 32;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
/** Up to this many digits, and their power of ten, are exact in f64, so one division rounds as `Number` does. */
const EXACT_DIGITS = 15;
const POWERS = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

function textOf(bytes: Uint8Array, start: number, end: number): string {
  let text = '';
  for (let at = start; at < Math.min(end, start + 512); at++) text += String.fromCharCode(bytes[at]);
  return text;
}

function parseRare(text: string): number | undefined {
  if (text.length < 512 && /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  // As C libraries print them.
  if (/^[+-]?(inf(inity)?|1\.#inf0*)$/i.test(text)) return text[0] === '-' ? -Infinity : Infinity;
  return /^[+-]?(nan(\(\w*\))?|1\.#(ind|qnan|snan)0*)$/i.test(text) ? Number.NaN : undefined;
}

export function parseNumber(bytes: Uint8Array, start: number, end: number): number | undefined {
  const isNegative = bytes[start] === MINUS;
  let value = 0;
  let digits = 0;
  let point = -1;
  for (let at = isNegative ? start + 1 : start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) {
      value = value * 10 + digit;
      digits++;
    } else if (bytes[at] === POINT && point < 0) point = digits;
    else return parseRare(textOf(bytes, start, end));
  }
  if (digits === 0 || digits > EXACT_DIGITS) return parseRare(textOf(bytes, start, end));
  if (point >= 0) value /= POWERS[digits - point];
  return isNegative ? -value : value;
}

/** A record is one line, except that a list may run on over more. */
export class AsciiParser implements RecordParser {
  start = 0;
  place = 0;
  readonly unit = 'line';
  /** The line at the end of the last whole record. */
  private line: number;

  constructor(
    private readonly source: Source,
    private readonly header: PlyHeader,
  ) {
    this.line = header.lines + 1;
  }

  private fault(line: number, problem: string): Error {
    return this.source.fault(`line ${line}`, problem);
  }

  parse(element: PlyElement, from: number, values: Float64Array, references?: Spans): number {
    const { bytes, offset, ended } = this.source;
    const { lineEnd, vertex } = this.header;
    const { properties } = element;
    let { line } = this;
    let at = from;
    this.start = from;
    for (; at < bytes.length && bytes[at] <= SPACE; at++) {
      if (bytes[at] !== lineEnd) continue;
      line++;
      this.start = at + 1;
    }
    this.place = line;

    for (let i = 0; i < properties.length; i++) {
      const property = properties[i];
      let isLength = property.lengthType !== undefined;
      let first = at;
      for (let left = 1; left > 0; left--) {
        for (; at < bytes.length && bytes[at] <= SPACE; at++) {
          if (bytes[at] !== lineEnd) continue;
          if (!property.lengthType || isLength) {
            throw this.fault(
              line,
              `the line ends before ${quote(property.name)}, in one of ${promisedRecords(element)}`,
            );
          }
          line++;
        }
        const start = at;
        while (at < bytes.length && bytes[at] > SPACE) at++;
        if (at === bytes.length && (!ended || at === start)) return -1;
        const value = parseNumber(bytes, start, at);
        if (value === undefined || (isLength && !(Number.isInteger(value) && value >= 0))) {
          const expected = `${isLength ? 'the length of' : 'a number for'} ${quote(property.name)}`;
          throw this.fault(line, `got ${quote(textOf(bytes, start, at))}, expected ${expected}`);
        }
        if (isLength) {
          left += value;
          first = at;
          isLength = false;
        } else if (property.isReference && !isSoundReference(value, vertex.count, property)) {
          throw this.fault(line, badReference(value, vertex.count, property));
        } else values[i] = value;
      }
      if (property.isReference) references?.add(offset + first, offset + at);
    }

    for (; at < bytes.length && bytes[at] !== lineEnd; at++) {
      if (bytes[at] <= SPACE) continue;
      const amount = line > this.place ? 'too few' : 'too many';
      throw this.fault(this.place, `${amount} values for one of ${promisedRecords(element)}`);
    }
    if (at === bytes.length && !ended) return -1;
    this.line = line + 1;
    return Math.min(at + 1, bytes.length);
  }

  truncated(element: PlyElement, done: number): Error {
    return this.fault(
      this.line,
      `the file is truncated: it ends after ${done} of ${promisedRecords(element)}`,
    );
  }
}
