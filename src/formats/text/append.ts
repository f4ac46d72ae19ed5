// One more column, at the end of each row.
import { Blocks } from '../blocks.js';
import { quote } from '../error.js';
import type { Source } from '../source.js';
import type { LineStyle } from '../storage.js';
import type { Encoding } from './encoding.js';
import type { TextLayout } from './layout.js';

/** All of `bytes`, with a suffix before the line end of each row in `spans`. */
export function appendColumn(
  bytes: Uint8Array,
  spans: ArrayLike<number>,
  lines: LineStyle,
  suffix: (row: number) => Uint8Array,
): Uint8Array {
  const blocks = new Blocks();
  let copied = 0;
  for (let row = 0; row < spans.length / 2; row++) {
    const stop = lines.contentEnd(bytes, spans[2 * row], spans[2 * row + 1]);
    blocks.copy(bytes, copied, stop);
    blocks.copy(suffix(row));
    copied = stop;
  }
  blocks.copy(bytes, copied);
  return blocks.take();
}

/** `head` is what precedes the rows. Its header gains `name`, and each row of labels an empty field. */
export function widenedHead(
  source: Source,
  head: Uint8Array,
  { header, labels, names, delimiter, nameDelimiter, newline, start }: TextLayout,
  encoding: Encoding,
  name: string,
): Uint8Array {
  if (names.some((taken) => taken.toLowerCase() === name.toLowerCase())) {
    throw source.fault(undefined, `it already has a column named ${quote(name)}`);
  }
  const { unit, encode } = encoding;
  const markLength = head.length - start * unit;
  const spans = (header ? [header, ...labels] : []).flatMap((row) => [row.start, row.end]);
  const field =
    /["\r\n]/.test(name) || name.includes(nameDelimiter) ? `"${name.replaceAll('"', '""')}"` : name;
  return appendColumn(
    head,
    spans.map((at) => markLength + at * unit),
    encoding.lines(newline.charCodeAt(0)),
    (row) => encode(row === 0 ? nameDelimiter + field : delimiter),
  );
}
