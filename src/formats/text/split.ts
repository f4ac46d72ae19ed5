import Papa from 'papaparse';

export interface Dialect {
  /** A space stands for any run of spaces and tabs. */
  delimiter: string;
  /** With '\n', a carriage return before it is white space, so line ends may be mixed. */
  newline: '\n' | '\r';
  /** Whether so many fields make a row. With it, a stray quote does not join rows. */
  fits?(fields: string[]): boolean;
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

/** Visits the whole rows from `from` up to `to`, and returns where the last ends. */
function splitQuoted(
  text: string,
  from: number,
  to: number,
  { delimiter, newline }: Dialect,
  isFinal: boolean,
  visit: (row: Row) => void,
): number {
  let start = from;
  const parser = new Papa.Parser({
    delimiter,
    newline,
    step({ data, errors, meta }: Papa.ParseStepResult<string[][]>) {
      const end = Math.min(from + meta.cursor, to);
      const isOpen = errors.some(({ code }) => code === 'MissingQuotes');
      const flaw = isOpen ? 'a quote is never closed' : errors[0] && 'text follows a closing quote';
      if (end > start) visit({ fields: data[0], start, end, flaw });
      start = end;
    },
  });
  const part = text.slice(from, to);
  // The last row gets a line end, since only before one does the parser allow a space after a quote.
  parser.parse(isFinal && !part.endsWith(newline) ? part + newline : part, 0, !isFinal);
  return start;
}

/** Exports with these delimiters often quote nothing, so that a quote is just a character. */
const UNQUOTED = ['\t', '|'];

/** The line around `at`, split with no regard to quotes. */
export function plainRow(text: string, at: number, { delimiter, newline }: Dialect): Row {
  const start = at > 0 ? text.lastIndexOf(newline, at - 1) + 1 : 0;
  const stop = text.indexOf(newline, at);
  const fields = text.slice(start, stop < 0 ? text.length : stop).split(delimiter);
  return { fields, start, end: stop < 0 ? text.length : stop + 1 };
}

/**
 * The lines that have a field which starts with a quote but is not quoted, and that are whole rows as they stand. If the
 * quote stays open, the next line must be a row too; otherwise the field really spans lines.
 */
function* strayQuoteRows(text: string, dialect: Dialect, isFinal: boolean): Generator<Row> {
  const { delimiter, newline, fits } = dialect;
  if (!fits || !UNQUOTED.includes(delimiter) || !text.includes('"')) return;
  const edge = `${delimiter}\r\n`;
  const stray = new RegExp(`(?<![^${edge}])"(?!(?:[^"${edge}]|"")*" *(?![^${edge}]))`, 'g');
  const open = new RegExp(`(?<![^${delimiter}])"(?:[^"]|"")*$`);
  const isWhole = ({ end }: Row): boolean => isFinal || text[end - 1] === newline;
  for (let found = stray.exec(text); found; found = stray.exec(text)) {
    const row = plainRow(text, found.index, dialect);
    stray.lastIndex = row.end;
    if (!fits(row.fields)) continue;
    let next = row;
    if (open.test(text.slice(row.start, row.end))) {
      do next = plainRow(text, next.end, dialect);
      while (next.end < text.length && (filledWidth(next.fields) === 0 || isRemark(next.fields)));
    }
    const isLast = next.end === text.length && (filledWidth(next.fields) === 0 || isRemark(next.fields));
    if (isLast ? isFinal : isWhole(next) && fits(next.fields)) yield row;
  }
}

/** Visits each whole row. Unless the text `isFinal`, what follows its last line end is left for the next call. */
export function splitRows(text: string, dialect: Dialect, isFinal: boolean, visit: (row: Row) => void): void {
  if (dialect.delimiter === ' ') {
    splitWords(text, dialect.newline, isFinal, visit);
    return;
  }
  let start = 0;
  for (const row of strayQuoteRows(text, dialect, isFinal)) {
    start = splitQuoted(text, start, row.start, dialect, false, visit);
    // Otherwise the line is inside a quoted field.
    if (start < row.start) continue;
    visit(row);
    start = row.end;
  }
  splitQuoted(text, start, text.length, dialect, isFinal, visit);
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

/** How a database's console or a data frame counts its rows under a table. */
const FOOTER = /^\s*([([]\d+ rows?( affected| x \d+ columns)?[)\]]|\d+ rows? (selected|in set).*)\s*$/;

export function isFooter(fields: string[]): boolean {
  return (fields.length === 1 || fields[1]?.startsWith('row')) && FOOTER.test(fields.join(' '));
}

/**
 * Starts with `#`, `//` or a Markdown fence, and is not a spreadsheet's error such as `#N/A`; or is a rule such as
 * `---+---`, or a footer.
 */
export function isRemark(fields: string[]): boolean {
  if (/^\s*(#(?!N\/A|[A-Z/0]+[!?]|#+$)|\/\/|```)/.test(fields[0] ?? '')) return true;
  return isFooter(fields) || (fields.length === 1 && /^\s*(?=.*\+)[-+=]{4,}\s*$/.test(fields[0]));
}
