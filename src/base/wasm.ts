// Loads the WebAssembly modules that scripts/build-wasm.js writes. Each has a twin in TypeScript, for hosts that cannot.

const PAGE_BYTES = 2 ** 16;

/** Null for a module that this host refuses. */
const modules = new Map<string, WebAssembly.Module | null>();

/**
 * A byte plus 3, which makes the SIMD prefix small, is a digit of base 86 from `(` on, skipping the backslash.
 * A `!` before it adds 86, and a `#` 172.
 */
function unpack(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  let length = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < 40) bytes[length] = code === 33 ? 86 : 172;
    else bytes[length++] += code - (code > 92 ? 41 : 40) - 3;
  }
  return bytes.subarray(0, length);
}

function compile(binary: string): WebAssembly.Module | null {
  try {
    return new WebAssembly.Module(unpack(binary));
  } catch {
    return null;
  }
}

/**
 * The exports of a new instance of `binary`, with its memory. A module that imports its memory gets `bytes` of it,
 * all at once: growing would detach a buffer, after which V8 checks every typed array of the program for that.
 * Undefined where the host lacks WebAssembly SIMD, a Content Security Policy forbids it, or the memory cannot be had.
 */
export function instantiate<Exports>(
  binary: string,
  { bytes, imports }: { bytes?: number; imports?: WebAssembly.Imports } = {},
): (Exports & { memory: WebAssembly.Memory }) | undefined {
  if (!modules.has(binary)) modules.set(binary, compile(binary));
  const module = modules.get(binary);
  if (!module) return undefined;
  try {
    const env = bytes ? { memory: new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) }) } : {};
    const { exports } = new WebAssembly.Instance(module, { env, ...imports } as WebAssembly.Imports);
    return { ...env, ...exports } as Exports & { memory: WebAssembly.Memory };
  } catch (error) {
    if (error instanceof WebAssembly.LinkError) throw error;
    return undefined;
  }
}
