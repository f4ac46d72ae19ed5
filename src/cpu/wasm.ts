import { instantiate } from '../base/wasm.js';
import { BINARY } from './binary.js';
import type { SortKernels } from './sort-kernels.js';

/** What wasm/index.ts exports. */
interface Exports extends Pick<SortKernels, 'numberRecords' | 'sortLeaf' | 'distribute'> {
  memory: WebAssembly.Memory;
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
  sort: SortKernels;
}

interface ViewType<T> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

function open(): Wasm | null {
  const imports = { distribute: { flush: (part: number) => sort.flush?.(part) } };
  const exports = instantiate<Exports & Record<string, WebAssembly.Global>>(BINARY, { imports });
  if (!exports) return null;
  const global = (name: string): number => exports[name].value;
  const view = <T>(Type: ViewType<T>, region: string): T =>
    new Type(exports.memory.buffer, global(region), global(`${region}Bytes`) / Type.BYTES_PER_ELEMENT);
  const sort: SortKernels = {
    leaf: view(Uint32Array, 'leaf'),
    partOf: view(Uint16Array, 'partOf'),
    fills: view(Uint32Array, 'fills'),
    bins: view(Uint32Array, 'bins'),
    numberRecords: exports.numberRecords,
    sortLeaf: exports.sortLeaf,
    distribute: exports.distribute,
    flush: undefined,
  };
  return {
    exports,
    inputs: [view(Uint32Array, 'input'), view(Float32Array, 'input'), view(Float64Array, 'input')],
    output: view(Uint32Array, 'output'),
    extremes: view(Float64Array, 'output'),
    invalid: view(Uint32Array, 'invalid'),
    sort,
  };
}

let wasm: Wasm | null | undefined;

/** The module, or null where the host lacks WebAssembly SIMD or a Content Security Policy forbids it. */
export function loadWasm(): Wasm | null {
  if (wasm === undefined) wasm = open();
  return wasm;
}
