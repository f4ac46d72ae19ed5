// laz-perf behind two calls. Its WebAssembly is inlined, so that no bundler has to be told about a .wasm file, and
// imported statically, since Vite before version 8 cannot split the code of a worker. Its own JavaScript is not used:
// that comes in one build for Node, one for pages and one for workers, and each refuses the other hosts.
import wasmUrl from '../../../node_modules/laz-perf/lib/laz-perf.wasm?url&inline';
import { recordsPerBatch } from '../records.js';
import { type EmbindModule, type EmbindObject, startEmbind } from './embind.js';

export interface LazDecoder {
  /** The next records, at most `recordsPerBatch`. Valid until the next call. */
  read(count: number): Uint8Array;
  close(): void;
}

export interface LazPerf {
  openChunk(chunk: Uint8Array, pointFormat: number, length: number): LazDecoder;
  /** `pieces` make up a whole LAZ file. */
  openFile(pieces: Uint8Array[], length: number): LazDecoder;
}

function decoderOver(
  { memory, malloc, free }: EmbindModule,
  pieces: Uint8Array[],
  length: number,
  open: (address: number, size: number) => EmbindObject,
): LazDecoder {
  const size = pieces.reduce((sum, piece) => sum + piece.length, 0);
  const output = malloc(recordsPerBatch(length) * length + size);
  if (output === 0) throw new RangeError('laz-perf is out of memory');
  const input = output + recordsPerBatch(length) * length;
  let at = input;
  for (const piece of pieces) {
    new Uint8Array(memory.buffer).set(piece, at);
    at += piece.length;
  }
  const { getPoint, destroy } = open(input, size);
  let isSound = true;
  return {
    read(count) {
      isSound = false;
      for (let i = 0; i < count; i++) getPoint(output + i * length);
      isSound = true;
      return new Uint8Array(memory.buffer, output, count * length);
    },
    close() {
      // After a failure the heap cannot be trusted; it goes with the instance.
      if (!isSound) return;
      destroy();
      free(output);
    },
  };
}

let compiled: Promise<WebAssembly.Module> | undefined;

function compile(): Promise<WebAssembly.Module> {
  const text = atob(wasmUrl.slice(wasmUrl.indexOf(',') + 1));
  return WebAssembly.compile(new Uint8Array(text.length).map((_, i) => text.charCodeAt(i)));
}

/** An instance for one file, so that a damaged file cannot spoil the next, and its memory is given back. */
export async function loadLazPerf(): Promise<LazPerf> {
  compiled ??= compile();
  const module = await startEmbind(await compiled);
  return {
    openChunk: (chunk, pointFormat, length) =>
      decoderOver(module, [chunk], length, (address) => {
        const decoder = module.create('ChunkDecoder');
        decoder.open(pointFormat, length, address);
        return decoder;
      }),
    openFile: (pieces, length) =>
      decoderOver(module, pieces, length, (address, size) => {
        const decoder = module.create('LASZip');
        decoder.open(address, size);
        return decoder;
      }),
  };
}
