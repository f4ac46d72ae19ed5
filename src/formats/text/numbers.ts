// Numbers as people and spreadsheets write them. A mark that could mean two things is never guessed at.

export type Mark = '.' | ',';

const PLAIN = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?\s*$/;
const WITH_COMMA = /^[+-]?\d*,\d+([eE][+-]?\d+)?$/;
/** A whole number in thousands, or a fraction. */
const TWO_WAYS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
/** One sign sets off all the thousands of a number, so `1 010,125` has a fraction. */
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}([,' ])\d{3}(\1\d{3})*(\.\d+)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([.' ])\d{3}(\1\d{3})*(,\d+)?$/,
};

/** With the ASCII minus, space and apostrophe for their typographic twins. */
function tidy(field: string): string {
  const text = field.trim();
  if (!/[^ -~]/.test(text)) return text;
  return text
    .replace('\u2212', '-')
    .replace(/\p{Zs}/gu, ' ')
    .replace(/[\u2019\u02bc]/g, "'");
}

/** The value of a field under one decimal mark, or NaN. */
function valueWith(mark: Mark, text: string): number {
  if (GROUPED[mark].test(text)) {
    return Number(text.replace(mark === '.' ? /[^\d.+-]/g : /[^\d,+-]/g, '').replace(',', '.'));
  }
  if (mark === ',' && WITH_COMMA.test(text)) return Number(text.replace(',', '.'));
  return PLAIN.test(text) && (mark === '.' || !text.includes('.')) ? Number(text) : Number.NaN;
}

/** Whether a field looks like a coordinate. */
export function isNumber(field: string): boolean {
  const text = tidy(field);
  return !(Number.isNaN(valueWith('.', text)) && Number.isNaN(valueWith(',', text)));
}

/** A number with plain spaces in it, which may be delimiters after all. */
export function isSpaced(field: string): boolean {
  return field.trim().includes(' ') && isNumber(field);
}

/** The decimal mark that a field proves, if any. */
function markOf(field: string): Mark | undefined {
  const text = tidy(field);
  const marks = (['.', ','] as const).filter((mark) => !Number.isNaN(valueWith(mark, text)));
  return marks.length === 1 ? marks[0] : undefined;
}

export class NumberReader {
  private mark?: Mark;
  /** A value such as 1,234 beside 1.5 may be a thousand or a slip, unless the file is known to group digits. */
  private groups: boolean;

  /** `sample` holds the coordinates of the first rows, already readable. */
  constructor(
    sample: string[],
    private readonly delimiter: string,
    given: Mark | undefined,
    private readonly readable: (text: string) => string,
  ) {
    const texts = sample.map(tidy);
    this.mark = given ?? markOf(texts.find(markOf) ?? '');
    this.groups = given !== undefined || texts.some((text) => /\d[.,]\d{3}[.,]\d/.test(text));
  }

  /** NaN for what is no number; a sentence for a number that could be read in two ways. */
  read(field: string): number | string {
    if (this.mark === '.' && PLAIN.test(field)) return Number(field);
    const text = tidy(this.readable(field));
    const isTwoWays = TWO_WAYS.test(text);
    const own = isTwoWays ? (text.includes('.') ? '.' : ',') : markOf(text);
    if (!own) return valueWith('.', text);
    // Semicolons are what spreadsheets turn to where the comma is the decimal mark.
    if (!this.mark && isTwoWays && own === ',' && this.delimiter !== ';') {
      return 'could be a fraction or thousands; give the decimal mark with the `decimal` option';
    }
    this.mark ??= own;
    if (own === this.mark || (isTwoWays && this.groups)) return valueWith(this.mark, text);
    return `does not fit the decimal mark '${this.mark}' of the other rows${isTwoWays ? '; if it is in thousands, confirm the mark with the `decimal` option' : ''}`;
  }
}
