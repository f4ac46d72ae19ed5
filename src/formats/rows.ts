// Records of any length: lines of text, and binary records with lists.
import { Blocks } from './blocks.js';

export interface RowStyle {
  /** Where the row from `start` to `end` stops, short of its line end. Binary rows have none. */
  contentEnd?(bytes: Uint8Array, start: number, end: number): number;
  /** Whether the row that stops at `end` lacks a whole line end, as the last of a file may. */
  isOpen?(bytes: Uint8Array, end: number): boolean;
  /** What to add to the row that goes to `place`, before its line end. */
  suffix?(place: number): Uint8Array;
}

/**
 * All of `bytes`, with row `order[i]` where row `i` stood; without an order, rows stay put. Whatever lies between
 * the rows, such as blank lines and comments, keeps its place.
 */
export function* reorderRows(
  bytes: Uint8Array,
  spans: Uint32Array,
  order: Uint32Array | undefined,
  { contentEnd = (_bytes, _start, end) => end, isOpen, suffix }: RowStyle,
): Generator<Uint8Array> {
  const last = spans.length / 2 - 1;
  const stopOf = (row: number): number => contentEnd(bytes, spans[2 * row], spans[2 * row + 1]);
  // A last row with no line end trades that lack with the row that becomes the last.
  const partner = order && last >= 0 && isOpen?.(bytes, spans[2 * last + 1]) ? order[last] : last;
  const blocks = new Blocks();
  if (last < 0) return yield bytes;
  yield bytes.subarray(0, spans[0]);
  for (let place = 0; place <= last; place++) {
    if (place > 0) blocks.copy(bytes, spans[2 * place - 1], spans[2 * place]);
    const row = order ? order[place] : place;
    const ending = row === last ? partner : row === partner ? last : row;
    blocks.copy(bytes, spans[2 * row], stopOf(row));
    if (suffix) blocks.copy(suffix(place));
    blocks.copy(bytes, stopOf(ending), spans[2 * ending + 1]);
    if (blocks.isFull) yield blocks.take();
  }
  yield blocks.take();
  yield bytes.subarray(spans[2 * last + 1]);
}
