// Puts sorted entries into the file that they came from, around which nothing else moves.
import { Blocks } from '../../formats/blocks.js';
import type { RowStyle } from '../../formats/rows.js';
import { viewOf } from '../../formats/source.js';
import type { Part, Stored } from '../../formats/storage.js';
import type { Input } from '../input.js';
import { type Store, Tape } from '../store.js';
import type { Entries } from './entries.js';

/** A gap is three numbers: the place of the row that follows it, and its start and its end in the file. */
const GAP_BYTES = 24;
const GAPS_A_READ = 4096;

/** Where a file's points start and end, and what lies between its rows. */
export class Outline {
  start?: number;
  end = 0;
  count = 0;
  /** The last row. */
  lastRow: Uint8Array = new Uint8Array(0);
  private readonly tape: Tape;

  constructor(store: Store) {
    this.tape = new Tape(store);
  }

  async add({ bytes, offset = 0, spans }: Stored): Promise<void> {
    if (!spans) {
      this.start ??= offset;
      this.end = offset + bytes.length;
      return;
    }
    if (spans.length === 0) return;
    const gaps: number[] = [];
    let end = this.start === undefined ? offset + spans[0] : this.end;
    this.start ??= end;
    for (let i = 0; i < spans.length; i += 2) {
      if (offset + spans[i] > end) gaps.push(this.count + i / 2, end, offset + spans[i]);
      end = offset + spans[i + 1];
    }
    this.end = end;
    this.count += spans.length / 2;
    this.lastRow = bytes.slice(spans[spans.length - 2], spans[spans.length - 1]);
    await this.tape.append(new Uint8Array(Float64Array.from(gaps).buffer));
  }

  *gaps(): Generator<{ place: number; start: number; end: number }, undefined> {
    const numbers = new Float64Array(3 * GAPS_A_READ);
    for (let at = 0; at < this.tape.length; at += numbers.byteLength) {
      const count = this.tape.read(new Uint8Array(numbers.buffer), at).length / GAP_BYTES;
      for (let i = 0; i < count; i++)
        yield { place: numbers[3 * i], start: numbers[3 * i + 1], end: numbers[3 * i + 2] };
    }
  }

  /** What precedes the points from byte `from` on, and what follows them. */
  frame(size: number, from: number = 0): [Part[], Part[]] {
    if (this.start === undefined) return [[{ start: from, end: size }], []];
    return [[{ start: from, end: this.start }], [{ start: this.end, end: size }]];
  }
}

export async function* readParts(input: Input, parts: Part[]): AsyncGenerator<Uint8Array> {
  for (const part of parts) {
    if (!('end' in part)) yield part;
    else {
      for (let at = part.start; at < part.end; ) {
        const piece = await input.window(at, part.end);
        at += piece.length;
        yield piece;
      }
    }
  }
}

export interface Block extends Entries {
  positions: Float64Array;
}

export interface SortedRows {
  blocks: AsyncIterable<Block>;
  /** The bytes of an entry that precede its row. */
  skip: number;
  /** The row that comes last. */
  lastRow: Uint8Array;
  /** The style of the rows of a block, which it numbers from 0. */
  styleOf(block: Block): RowStyle;
}

/** What `reorderRows` gives from the first row to the last, for rows that arrive in their new order. */
export async function* joinRows(
  input: Input,
  outline: Outline,
  rows: SortedRows,
): AsyncGenerator<Uint8Array> {
  const out = new Blocks();
  const gaps = outline.gaps();
  let gap = gaps.next().value;
  let place = 0;
  for await (const block of rows.blocks) {
    const { bytes, starts } = block;
    const view = viewOf(bytes);
    const { contentEnd = (_bytes, _start, end) => end, isOpen, suffix } = rows.styleOf(block);
    const endingOf = (row: Uint8Array): Uint8Array => row.subarray(contentEnd(row, 0, row.length));
    // A last row with no line end trades that lack with the row that becomes the last.
    const trades = isOpen?.(outline.lastRow, outline.lastRow.length);
    for (let i = 0; i < starts.length - 1; i++, place++) {
      if (gap?.place === place) {
        for (let at = gap.start; at < gap.end; ) {
          const piece = await input.window(at, gap.end);
          at += piece.length;
          out.copy(piece);
          if (out.isFull) yield out.take();
        }
        gap = gaps.next().value;
      }
      const [start, end] = [starts[i] + rows.skip, starts[i + 1]];
      let ending: Uint8Array | undefined;
      if (trades && place === outline.count - 1) ending = endingOf(outline.lastRow);
      else if (trades && isOpen?.(bytes, end)) ending = endingOf(rows.lastRow);
      const stop = suffix || ending ? contentEnd(bytes, start, end) : end;
      out.copyFrom(view, start, stop);
      if (suffix) out.copy(suffix(i));
      if (ending) out.copy(ending);
      else out.copyFrom(view, stop, end);
      if (out.isFull) yield out.take();
    }
  }
  yield out.take();
}
