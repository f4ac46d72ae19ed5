// Shared memory that calls borrow. It is used again because the first write to a page costs as much as eight copies.

const MIN_BYTES = 2 ** 12;
/** Sizes are powers of two up to here, so that calls of like sizes share buffers. Untouched pages cost nothing. */
const MAX_ROUNDED = 2 ** 30;

export class SharedScratch {
  #idle: SharedArrayBuffer[] = [];

  get idleBytes(): number {
    return this.#idle.reduce((sum, { byteLength }) => sum + byteLength, 0);
  }

  /** At least `bytes` of anything, or undefined if the host refuses that much. */
  take(bytes: number): SharedArrayBuffer | undefined {
    const size = bytes > MAX_ROUNDED ? bytes : 2 ** Math.ceil(Math.log2(Math.max(bytes, MIN_BYTES)));
    const at = this.#idle.findIndex(({ byteLength }) => byteLength >= size && byteLength < 2 * size);
    try {
      return at >= 0 ? this.#idle.splice(at, 1)[0] : new SharedArrayBuffer(size);
    } catch {
      return undefined;
    }
  }

  giveBack(buffer: SharedArrayBuffer): void {
    this.#idle.push(buffer);
  }

  clear(): void {
    this.#idle = [];
  }
}
