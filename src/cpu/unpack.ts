// Reads the text in which scripts/build-wasm.js writes a module.

/**
 * A byte plus 3, which makes the SIMD prefix small, is a digit of base 86 from `(` on, skipping the backslash.
 * A `!` before it adds 86, and a `#` 172.
 */
export function unpackBinary(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  let length = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < 40) bytes[length] = code === 33 ? 86 : 172;
    else bytes[length++] += code - (code > 92 ? 41 : 40) - 3;
  }
  return bytes.subarray(0, length);
}
