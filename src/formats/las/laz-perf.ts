// laz-perf behind two calls. This module is imported on demand, and carries the WebAssembly inside it, so that
// no bundler has to be told about a .wasm file and nothing is fetched.
import lazPerf from 'laz-perf';
// By its path: under the package's name the build would leave the import to the user.
import wasmUrl from '../../../node_modules/laz-perf/lib/laz-perf.wasm?url&inline';
import { recordsPerBatch } from '../records.js';

export interface Decoder {
  /** The next records, at most `recordsPerBatch`. Valid until the next call. */
  read(count: number): Uint8Array;
  close(): void;
}

export interface LazPerf {
  openChunk(chunk: Uint8Array, pointFormat: number, length: number): Decoder;
  /** `pieces` make up a whole LAZ file. */
  openFile(pieces: Uint8Array[], length: number): Decoder;
}

interface Native {
  getPoint(address: number): void;
  delete(): void;
}

/** The package's own types need Emscripten's, which it does not bring. */
interface Module {
  HEAPU8: Uint8Array;
  _malloc(size: number): number;
  _free(address: number): void;
  LASZip: new () => Native & { open(address: number, size: number): void };
  ChunkDecoder: new () => Native & { open(pointFormat: number, length: number, address: number): void };
}

function decoderOver(
  module: Module,
  pieces: Uint8Array[],
  length: number,
  open: (address: number, size: number) => Native,
): Decoder {
  const size = pieces.reduce((sum, piece) => sum + piece.length, 0);
  const output = module._malloc(recordsPerBatch(length) * length + size);
  if (output === 0) throw new RangeError('laz-perf is out of memory');
  const input = output + recordsPerBatch(length) * length;
  let at = input;
  for (const piece of pieces) {
    module.HEAPU8.set(piece, at);
    at += piece.length;
  }
  const native = open(input, size);
  let isSound = true;
  return {
    read(count) {
      isSound = false;
      for (let i = 0; i < count; i++) native.getPoint(output + i * length);
      isSound = true;
      return module.HEAPU8.subarray(output, output + count * length);
    },
    close() {
      // After a failure the heap cannot be trusted; it goes with the instance.
      if (!isSound) return;
      native.delete();
      module._free(output);
    },
  };
}

/** Under Node, starting laz-perf adds handlers that rethrow, which would override those of the user's program. */
function withoutNewHandlers<T>(start: () => T): T {
  const host = globalThis.process as NodeJS.EventEmitter | undefined;
  if (typeof host?.listeners !== 'function') return start();
  const events = ['uncaughtException', 'unhandledRejection'];
  const before = events.flatMap((event) => host.listeners(event));
  const result = start();
  for (const event of events) {
    for (const handler of host.listeners(event))
      if (!before.includes(handler)) host.off(event, handler as () => void);
  }
  return result;
}

let wasmBinary: Uint8Array | undefined;

/** An instance for one file, so that a damaged file cannot spoil the next, and its memory is given back. */
export async function loadLazPerf(): Promise<LazPerf> {
  wasmBinary ??= Uint8Array.from(atob(wasmUrl.slice(wasmUrl.indexOf(',') + 1)), (byte) => byte.charCodeAt(0));
  const create = lazPerf.createLazPerf as unknown as (settings: object) => Promise<Module>;
  const quiet = (): void => {};
  const module = await withoutNewHandlers(() => create({ wasmBinary, print: quiet, printErr: quiet }));
  return {
    openChunk: (chunk, pointFormat, length) =>
      decoderOver(module, [chunk], length, (address) => {
        const decoder = new module.ChunkDecoder();
        decoder.open(pointFormat, length, address);
        return decoder;
      }),
    openFile: (pieces, length) =>
      decoderOver(module, pieces, length, (address, size) => {
        const decoder = new module.LASZip();
        decoder.open(address, size);
        return decoder;
      }),
  };
}
