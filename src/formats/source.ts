import { FormatError } from './error.js';

export const WINDOW_BYTES = 2 ** 20;

export type ReadAt = (offset: number, length: number) => Promise<Uint8Array>;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** A window that slides over a file, once, from its start to its end. How the file is cut into chunks never shows. */
export class Source {
  /** What has been fetched and not yet passed. Valid until the next `fetch`. */
  bytes = new Uint8Array(0);
  /** Where `bytes` starts in the file. */
  offset = 0;
  /** Nothing follows `bytes`. */
  ended = false;

  private buffer = new Uint8Array(0);
  private pending: Uint8Array = new Uint8Array(0);
  private readonly chunks: AsyncIterator<Uint8Array> | Iterator<Uint8Array>;

  /**
   * `size` is unknown for a pipe. A chunk's memory may be reused for the next chunk. `readAt`, where the file allows
   * it, looks ahead without moving the window, and stops short at the end of the file.
   */
  constructor(
    readonly name: string,
    chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
    readonly size?: number,
    readonly readAt?: ReadAt,
  ) {
    this.chunks = Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]();
  }

  /** Widens the window to `length` bytes, or to the end of the file. Tells whether it has that many. */
  async fetch(length: number): Promise<boolean> {
    let filled = this.bytes.length;
    if (filled >= length || this.ended) return filled >= length;
    this.buffer.copyWithin(0, this.bytes.byteOffset, this.bytes.byteOffset + filled);
    while (filled < length && !this.ended) {
      if (this.pending.length === 0) {
        const { done, value } = await this.chunks.next();
        if (done) this.ended = true;
        else this.pending = value;
      }
      const piece = this.pending.subarray(0, length - filled);
      // The buffer grows with the bytes that arrive, so that a false length in a header allocates nothing.
      if (filled + piece.length > this.buffer.length) {
        const larger = new Uint8Array(Math.min(length, 2 * (filled + piece.length)));
        larger.set(this.buffer.subarray(0, filled));
        this.buffer = larger;
      }
      this.buffer.set(piece, filled);
      this.pending = this.pending.subarray(piece.length);
      filled += piece.length;
    }
    this.bytes = this.buffer.subarray(0, filled);
    return filled >= length;
  }

  /** The next `length` bytes, which must exist. They hold `what`. */
  async peek(length: number, what: string): Promise<Uint8Array> {
    this.expect(this.offset + length, what);
    if (!(await this.fetch(length))) throw this.truncated(what);
    return this.bytes.subarray(0, length);
  }

  /** Moves past bytes of the window. */
  pass(length: number): void {
    this.bytes = this.bytes.subarray(length);
    this.offset += length;
  }

  /** Moves on to `offset`, or to the end of the file. Tells whether it got there. */
  async skipTo(offset: number): Promise<boolean> {
    while (this.offset < offset) {
      await this.fetch(Math.min(WINDOW_BYTES, offset - this.offset));
      if (this.bytes.length === 0) return false;
      this.pass(Math.min(this.bytes.length, offset - this.offset));
    }
    return true;
  }

  /** Refuses at once a file that is known to end before `end`. */
  expect(end: number, what: string): void {
    if (this.size !== undefined && end > this.size) throw this.truncated(what);
  }

  truncated(what: string): FormatError {
    const end = this.size ?? this.offset + this.bytes.length;
    return this.fault(`byte ${end}`, `the file is truncated: it ends before the end of ${what}`);
  }

  fault(place: string | undefined, problem: string): FormatError {
    return new FormatError([this.name, place, problem].filter(Boolean).join(': '));
  }
}
