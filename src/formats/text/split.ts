import Papa from 'papaparse';

export interface Dialect {
  /** A space stands for any run of spaces and tabs. */
  delimiter: string;
  /** With '\n', a carriage return before it is white space, so line ends may be mixed. */
  newline: '\n' | '\r';
}

export interface Row {
  fields: string[];
  /** Its place in the text, line end included. */
  start: number;
  end: number;
  /** What is wrong with its quotes. */
  flaw?: string;
}

const WORD = /"[^"]*"(?![^ \t\r])|[^ \t\r]+/g;

function splitWords(text: string, newline: string, isFinal: boolean, visit: (row: Row) => void): void {
  for (let start = 0; start < text.length; ) {
    const stop = text.indexOf(newline, start);
    if (stop < 0 && !isFinal) return;
    const line = text.slice(start, stop < 0 ? text.length : stop);
    const words = line.match(WORD) ?? [];
    const end = stop < 0 ? text.length : stop + 1;
    visit({
      fields: line.includes('"') ? words.map((word) => word.replace(/^"(.*)"$/, '$1')) : words,
      start,
      end,
    });
    start = end;
  }
}

/** Visits each whole row. Unless the text `isFinal`, what follows its last line end is left for the next call. */
export function splitRows(
  text: string,
  { delimiter, newline }: Dialect,
  isFinal: boolean,
  visit: (row: Row) => void,
): void {
  if (delimiter === ' ') {
    splitWords(text, newline, isFinal, visit);
    return;
  }
  let start = 0;
  const parser = new Papa.Parser({
    delimiter,
    newline,
    step({ data, errors, meta }: Papa.ParseStepResult<string[][]>) {
      const end = Math.min(meta.cursor, text.length);
      const isOpen = errors.some(({ code }) => code === 'MissingQuotes');
      const flaw = isOpen ? 'a quote is never closed' : errors[0] && 'text follows a closing quote';
      if (end > start) visit({ fields: data[0], start, end, flaw });
      start = end;
    },
  });
  // The last row gets a line end, since only before one does the parser allow a space after a quote.
  parser.parse(isFinal && !text.endsWith(newline) ? text + newline : text, 0, !isFinal);
}

/** The number of line ends in a part of the text. */
export function countLines(text: string, newline: string, end: number): number {
  let lines = 0;
  for (let at = text.indexOf(newline); at >= 0 && at < end; at = text.indexOf(newline, at + 1)) lines++;
  return lines;
}

/** DOS ends a file with this character. */
const END_OF_FILE = '\x1a';

export function isEmpty(field: string): boolean {
  const text = field.trim();
  return text === '' || text === END_OF_FILE;
}

/** The number of fields, without the empty ones at the end. A blank row has none. */
export function filledWidth(fields: string[]): number {
  let width = fields.length;
  while (width > 0 && isEmpty(fields[width - 1])) width--;
  return width;
}

/** Starts with `#`, `//` or a Markdown fence, and is not a spreadsheet's error such as `#N/A`. */
export function isRemark(fields: string[]): boolean {
  return /^\s*(#(?!N\/A|[A-Z/0]+[!?]|#+$)|\/\/|```)/.test(fields[0] ?? '');
}
