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

export const WKT_GEOMETRY = /\b(MULTI)?(POINT|LINESTRING|POLYGON) ?(ZM?|M)? ?\(+[-+.\d]+ [-+.\d]/i;
export const WKT_ADVICE =
  'WKT geometry, which is not read; export the coordinates as columns, as ogr2ogr does with -lco GEOMETRY=AS_XY';

/** With ASCII for the typographic minus, spaces, apostrophes and full-width digits, and `e` for Fortran's `D`. */
function tidy(field: string): string {
  const text = field.trim();
  if (!/[^ -9]/.test(text)) return text;
  return text
    .replace(/(\d)d([+-]\d+)$/i, '$1e$2')
    .replace(/^[\u2212\u2013]/, '-')
    .replace(/[\uff0b-\uff19]/g, (wide) => wide.normalize('NFKC'))
    .replace(/\p{Zs}/gu, ' ')
    .replace(/[\u2019\u02bc\u2032]/g, "'");
}

/** The value of a field under one decimal mark, or NaN. */
function valueWith(mark: Mark, text: string): number {
  if (GROUPED[mark].test(text)) {
    return Number(text.replace(mark === '.' ? /[^\d.+-]/g : /[^\d,+-]/g, '').replace(',', '.'));
  }
  if (mark === ',' && WITH_COMMA.test(text)) return Number(text.replace(',', '.'));
  return PLAIN.test(text) && (mark === '.' || !text.includes('.')) ? Number(text) : Number.NaN;
}

const PART = String.raw`(\d{1,3}(?:[.,]\d+)?)`;
const ANGLE = new RegExp(
  `^([NSEW+-]?) ?${PART}(?: ?[°º](?: ?${PART} ?'(?: ?${PART} ?(?:''|["”″]))?)?)? ?([NSEW]?)$`,
);

/** Degrees as in `71.2°`, `71.2 W` or `71°12'30"W`, or NaN. */
function degreesOf(text: string): number {
  const [, before, degrees, minutes, seconds, after] = ANGLE.exec(text) ?? [];
  if (!degrees || (before && after) || !(/[°º]/.test(text) || /[.,].*[NSEW]|[NSEW].*[.,]/.test(text)))
    return Number.NaN;
  const [whole, sixtieths, rest] = [degrees, minutes, seconds].map((part = '0') =>
    Number(part.replace(',', '.')),
  );
  if (whole > 360 || sixtieths >= 60 || rest > 60) return Number.NaN;
  return (/[SW-]/.test(before + after) ? -1 : 1) * (whole + sixtieths / 60 + rest / 3600);
}

/** Whether a field looks like a coordinate. */
export function isNumber(field: string): boolean {
  const text = tidy(field);
  return !(
    Number.isNaN(valueWith('.', text)) &&
    Number.isNaN(valueWith(',', text)) &&
    Number.isNaN(degreesOf(text))
  );
}

/** A number with plain spaces in it, which may be delimiters after all. */
export function isSpaced(field: string): boolean {
  return /\d \d/.test(field) && isNumber(field);
}

/** The decimal mark that a field proves, if any. */
function markOf(field: string): Mark | undefined {
  const text = tidy(field);
  const marks = (['.', ','] as const).filter((mark) => !Number.isNaN(valueWith(mark, text)));
  return marks.length === 1 ? marks[0] : undefined;
}

export class NumberReader {
  private mark?: Mark;
  /** A value such as 1,234 beside 1.5 may be a thousand or a typo, unless the file is known to group digits. */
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
    if (!own) {
      const value = valueWith('.', text);
      return Number.isNaN(value) ? degreesOf(text) : value;
    }
    // Semicolons are what spreadsheets turn to where the comma is the decimal mark.
    if (!this.mark && isTwoWays && own === ',' && this.delimiter !== ';') {
      return 'could be a fraction or thousands; give the decimal mark with the `decimal` option';
    }
    this.mark ??= own;
    if (own === this.mark || (isTwoWays && this.groups)) return valueWith(this.mark, text);
    return `does not fit the decimal mark '${this.mark}' of the other rows${isTwoWays ? '; if it is in thousands, confirm the mark with the `decimal` option' : ''}`;
  }
}
