import { unpackBinary } from '../../cpu/unpack.js';
import { loadWasm } from '../../cpu/wasm.js';
import { BINARY } from './binary.js';
import { type Kernels, plainKernels } from './plain-kernels.js';

const PAGE_WORDS = 1 << 14;

let module: WebAssembly.Module | undefined;

/** Each call has memory of its own, which goes when the call is over. */
export function createKernels(dims: number, length: number): Kernels {
  if (dims > 4 || !loadWasm()) return plainKernels(new Int32Array(length));
  module ??= new WebAssembly.Module(unpackBinary(BINARY));
  const { memory, ...kernels } = new WebAssembly.Instance(module).exports as unknown as Kernels & {
    memory: WebAssembly.Memory;
  };
  memory.grow(Math.ceil(length / PAGE_WORDS));
  return { ...kernels, words: new Int32Array(memory.buffer) };
}
