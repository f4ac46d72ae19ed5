import { BINARY } from './binary.js';

/** What wasm/index.ts exports. */
interface Exports {
  memory: WebAssembly.Memory;
  bufferBytes: WebAssembly.Global;
  input: WebAssembly.Global;
  output: WebAssembly.Global;
  invalid: WebAssembly.Global;
  setBits(axis: number, bits: number): void;
  setLayout(axis: number, offset: number, forbidden: number): void;
  setGrid(axis: number, first: number, second: number, scale: number): void;
  encode(variant: number, format: number, stride: number, count: number): number;
  decode(variant: number, target: number, count: number): number;
  bound(format: number, dims: number, stride: number, count: number): void;
}

/** The module, and views of its memory, which never grows. */
export interface Wasm {
  exports: Exports;
  /** Indexed by format. */
  inputs: [Uint32Array, Float32Array, Float64Array];
  output: Uint32Array;
  extremes: Float64Array;
  invalid: Uint32Array;
}

function instantiate(): Wasm {
  const bytes = Uint8Array.from(atob(BINARY), (character) => character.charCodeAt(0));
  const exports = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports as unknown as Exports;
  const { memory, bufferBytes, input, output, invalid } = exports;
  const words = (start: WebAssembly.Global): Uint32Array =>
    new Uint32Array(memory.buffer, start.value, bufferBytes.value / 4);
  const doubles = (start: WebAssembly.Global): Float64Array =>
    new Float64Array(memory.buffer, start.value, bufferBytes.value / 8);
  return {
    exports,
    inputs: [
      words(input),
      new Float32Array(memory.buffer, input.value, bufferBytes.value / 4),
      doubles(input),
    ],
    output: words(output),
    extremes: doubles(output),
    invalid: words(invalid),
  };
}

let wasm: Wasm | null | undefined;

/** The module, or null where the host lacks WebAssembly SIMD or a Content Security Policy forbids it. */
export function loadWasm(): Wasm | null {
  if (wasm === undefined) {
    try {
      wasm = instantiate();
    } catch {
      wasm = null;
    }
  }
  return wasm;
}
