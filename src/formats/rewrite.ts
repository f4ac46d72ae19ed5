// Writes a file again with its points in another order. The points arrive in batches, from memory or from a merge.
import { OutputBuffer } from './output-buffer.js';
import { viewOf } from './source.js';
import type { Edit, PointStorage, StoredPoints } from './storage.js';

/** A file that can be read again. */
export interface Original {
  readonly size: number;
  /** Some bytes from `start` on, up to `end` at most. They are valid until the next call. */
  window(start: number, end: number): Uint8Array;
}

/** What lies between two rows, such as a blank line or a remark. `place` is that of the row after it. */
interface RowGap {
  place: number;
  start: number;
  end: number;
}

export const GAP_NUMBERS = 3;

/** Where a file's points start and end. */
export class Outline {
  start?: number;
  end = 0;
  rowCount = 0;
  lastRow: Uint8Array = new Uint8Array(0);

  /** Takes the file's next points. Returns the gaps before them, each as its place, its start and its end. */
  add({ bytes, offset, spans }: StoredPoints): Float64Array {
    const gaps: number[] = [];
    if (offset === undefined || spans?.length === 0) return new Float64Array(0);
    if (spans) {
      let end = this.start === undefined ? offset + spans[0] : this.end;
      for (let i = 0; i < spans.length; i += 2) {
        if (offset + spans[i] > end) gaps.push(this.rowCount + i / 2, end, offset + spans[i]);
        end = offset + spans[i + 1];
      }
      this.rowCount += spans.length / 2;
      this.lastRow = bytes.slice(spans.at(-2), spans.at(-1));
    }
    this.start ??= offset + (spans?.[0] ?? 0);
    this.end = offset + (spans?.at(-1) ?? bytes.length);
    return Float64Array.from(gaps);
  }
}

/** What is known of the new file before its first byte is written. */
export interface RewritePlan {
  edits: Edit[];
  /** The gaps that keep their places, as `Outline.add` gave them, in runs of any length. */
  gaps: Iterable<Float64Array>;
  rowCount: number;
  lastRow?: Uint8Array;
}

function* eachGap(runs: Iterable<Float64Array>): Generator<RowGap, undefined> {
  for (const run of runs) {
    for (let at = 0; at < run.length; at += GAP_NUMBERS)
      yield { place: run[at], start: run[at + 1], end: run[at + 2] };
  }
}

/** The new file is `head()`, then `points()` of each batch, then `tail()`. A piece is valid until the next is taken. */
export class Rewriter {
  private readonly output = new OutputBuffer();
  private readonly gaps: Generator<RowGap, undefined>;
  private gap?: RowGap;
  private place = 0;
  private readonly start: number;
  private readonly end: number;

  constructor(
    private readonly original: Original,
    private readonly storage: PointStorage,
    private readonly outline: Outline,
    private readonly plan: RewritePlan,
  ) {
    this.start = outline.start ?? storage.packedStart ?? original.size;
    this.end = Math.max(this.start, outline.end);
    this.gaps = eachGap(plan.gaps);
    this.gap = this.gaps.next().value;
  }

  head(): Iterable<Uint8Array> {
    return this.edited(0, this.start);
  }

  /** `newValue` gives the new column's value for a row of this batch. */
  *points({ bytes, spans }: StoredPoints, newValue?: (row: number) => string): Generator<Uint8Array> {
    if (!spans) return yield bytes;
    const { output } = this;
    const { lines, suffix } = this.storage;
    const view = viewOf(bytes);
    const trade = this.tradedEndings();
    for (let row = 0; row < spans.length / 2; row++, this.place++) {
      if (this.gap?.place === this.place) yield* this.copyGap(this.gap);
      const start = spans[2 * row];
      const end = spans[2 * row + 1];
      const isLast = this.place === this.plan.rowCount - 1;
      const ending = trade && (isLast ? trade.last : lines?.isOpen(bytes, end) ? trade.open : undefined);
      const stop = lines && (newValue || ending) ? lines.contentEnd(bytes, start, end) : end;
      output.copyFrom(view, start, stop);
      if (suffix && newValue) output.copy(suffix(newValue(row)));
      if (ending) output.copy(ending);
      else output.copyFrom(view, stop, end);
      if (output.isFull) yield output.take();
    }
  }

  *tail(): Generator<Uint8Array> {
    if (!this.storage.layout) yield this.output.take();
    yield* this.edited(this.end, this.original.size);
  }

  /** A last row with no line end trades that lack with the row that becomes the last. */
  private tradedEndings(): { last: Uint8Array; open: Uint8Array } | undefined {
    const { lines } = this.storage;
    const [before, after] = [this.outline.lastRow, this.plan.lastRow];
    if (!after || !lines?.isOpen(before, before.length)) return undefined;
    const endingOf = (row: Uint8Array): Uint8Array => row.subarray(lines.contentEnd(row, 0, row.length));
    // A subset may repeat the open row, and end with it too.
    return {
      last: endingOf(before),
      open: lines.isOpen(after, after.length) ? lines.lineEnd : endingOf(after),
    };
  }

  private *copyGap({ start, end }: RowGap): Generator<Uint8Array> {
    for (const piece of this.unchanged(start, end)) {
      this.output.copy(piece);
      if (this.output.isFull) yield this.output.take();
    }
    this.gap = this.gaps.next().value;
  }

  private *unchanged(start: number, end: number): Generator<Uint8Array> {
    for (let at = start; at < end; ) {
      const piece = this.original.window(at, end);
      at += piece.length;
      yield piece;
    }
  }

  /** A part of the file, with the edits that start in it. */
  private *edited(start: number, end: number): Generator<Uint8Array> {
    let at = start;
    for (const edit of this.plan.edits.filter((edit) => edit.start >= start && edit.start < end)) {
      yield* this.unchanged(at, edit.start);
      yield* edit.pieces ?? [];
      at = edit.end;
    }
    yield* this.unchanged(at, end);
  }
}
