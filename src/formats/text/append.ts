// One more column, at the end of each row.
import { OutputBuffer } from '../output-buffer.js';
import type { LineStyle } from '../storage.js';
import type { Encoding } from './encoding.js';
import type { TextLayout } from './layout.js';

/** `text` as a field of CSV: in quotes, if it needs them. */
export function quoteField(text: string, delimiter: string): string {
  return /["\r\n]/.test(text) || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** All of `bytes`, with a suffix before the line end of each row in `spans`. */
export function appendColumn(
  bytes: Uint8Array,
  spans: ArrayLike<number>,
  lines: LineStyle,
  suffix: (row: number) => Uint8Array,
): Uint8Array {
  const output = new OutputBuffer();
  let copied = 0;
  for (let row = 0; row < spans.length / 2; row++) {
    const stop = lines.contentEnd(bytes, spans[2 * row], spans[2 * row + 1]);
    output.copy(bytes, copied, stop);
    output.copy(suffix(row));
    copied = stop;
  }
  output.copy(bytes, copied);
  return output.take();
}

/** `head` is what precedes the rows. Its header gains `name`, and each row of labels an empty field. */
export function widenedHead(
  head: Uint8Array,
  { header, labels, delimiter, nameDelimiter, newline, start }: TextLayout,
  encoding: Encoding,
  name: string,
): Uint8Array {
  const { unit, encode } = encoding;
  const markLength = head.length - start * unit;
  const spans = (header ? [header, ...labels] : []).flatMap((row) => [row.start, row.end]);
  const field = quoteField(name, nameDelimiter);
  return appendColumn(
    head,
    spans.map((at) => markLength + at * unit),
    encoding.lines(newline.charCodeAt(0)),
    (row) => encode(row === 0 ? nameDelimiter + field : delimiter),
  );
}
