// Memory that threads share.

export function sharedBytes(length: number): Uint8Array {
  return new Uint8Array(new SharedArrayBuffer(length));
}

/**
 * As `target.set`, which copies shared memory a byte at a time unless both sides are aligned alike. Node's `fill` copies
 * once, and so is several times as fast as the library's `copyArray`, which must work on any host.
 */
export function copyInto(target: Uint8Array, source: Uint8Array, at: number = 0): void {
  if (source.length === 0) return;
  const bytes = Buffer.from(target.buffer, target.byteOffset, target.length);
  bytes.fill(source, at, at + source.length);
}
