import { copyBytes } from './records.js';
import { viewOf, WINDOW_BYTES } from './source.js';

/** Collects small pieces of output into blocks of about a megabyte. */
export class OutputBuffer {
  private block = new Uint8Array(0);
  private view = viewOf(this.block);
  private length = 0;

  get isFull(): boolean {
    return this.length >= WINDOW_BYTES;
  }

  private reserve(more: number): void {
    if (this.length + more <= this.block.length) return;
    const larger = new Uint8Array(this.length + more + 1.125 * WINDOW_BYTES);
    larger.set(this.block.subarray(0, this.length));
    this.block = larger;
    this.view = viewOf(larger);
  }

  copy(bytes: Uint8Array, start: number = 0, end: number = bytes.length): void {
    this.reserve(end - start);
    const { block, length } = this;
    // Making a subarray costs more than copying a short row by hand.
    if (end - start > 64) block.set(bytes.subarray(start, end), length);
    else for (let i = 0; i < end - start; i++) block[length + i] = bytes[start + i];
    this.length += end - start;
  }

  /** Faster than `copy`, for many rows from one view. */
  copyFrom(view: DataView, start: number, end: number): void {
    this.reserve(end - start);
    copyBytes(view, start, end - start, this.view, this.length);
    this.length += end - start;
  }

  /** What has been collected since the last call. Valid until the next `copy`. */
  take(): Uint8Array {
    const taken = this.block.subarray(0, this.length);
    this.length = 0;
    return taken;
  }
}
