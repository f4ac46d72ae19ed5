// Encoding and decoding on an engine's threads. A caller's arrays cannot be shared, so the calling thread copies
// pieces of them to the workers and back, and does pieces itself in the time that is left. It also
// finds the bounds, which cost little more than that copy would.
import type { NumberArray } from '../base/arrays.js';
import { decodeRange } from '../cpu/decode.js';
import { encodeRange } from '../cpu/encode.js';
import { decodeSteps, encodeSteps, sliceSize } from '../cpu/steps.js';
import type { EncodeJob, KeyJob } from '../points/jobs.js';
import { buffersOf } from '../threads/work.js';
import type { Call } from './call.js';
import { script } from './script.js';

/** Points or keys on their way to a worker, and then their results. */
export interface Piece {
  /** One interleaved array, or one an axis. */
  inputs: NumberArray[];
  out: Uint32Array;
  count: number;
  /** The places in the piece of the invalid points that were accepted. */
  invalid?: number[];
}

/** Pieces in one of the CPU path's slices: small enough to stay in the cache, and large beside a message. */
const PIECES_A_SLICE = 32;
/** Fewer pieces than this are not worth a worker's time. */
const FEW_PIECES = 8;
/** Past this stride, copying the padding to a worker costs more than the worker saves. */
const MAX_STRIDE = 32;

function pieceSize(job: EncodeJob | KeyJob): number {
  return 128 * Math.ceil(sliceSize(job) / (128 * PIECES_A_SLICE));
}

export function isWorthSharing(call: Call, job: EncodeJob | KeyJob): boolean {
  const isDense = !('view' in job) || job.view.stride <= MAX_STRIDE;
  return call.threads > 1 && isDense && job.count >= FEW_PIECES * pieceSize(job);
}

/** Fills `job.out`. `onInvalid` hears of each invalid point that is accepted, in any order. */
export function shareMap(
  call: Call,
  job: EncodeJob | KeyJob,
  report: (done: number) => void,
  onInvalid?: (index: number) => void,
): Promise<void> {
  const size = pieceSize(job);
  const width = job.out.length / job.count;
  const view = 'view' in job ? job.view : undefined;
  const sources = view ? view.arrays.slice(0, view.interleaved ? 1 : view.dims) : [(job as KeyJob).keys];
  const [first, stride] = view ? [view.offsets[0], view.stride] : [0, job.curve.keyWords];
  const offsets = view?.offsets.map((offset) => offset - first);
  const spare: Piece[] = [];
  const countOf = (piece: number): number => Math.min(size, job.count - piece * size);
  let done = 0;
  const finish = (piece: number): void => {
    done += countOf(piece);
    report(done);
  };
  return call.share<unknown, Piece, Piece>({
    script,
    task: 'map',
    // Without its arrays, which would be cloned whole.
    shared: { ...job, out: 0, ...(view ? { view: { ...view, arrays: 0, offsets } } : { keys: 0 }) },
    pieces: Math.ceil(job.count / size),
    here(piece) {
      const [start, end] = [piece * size, piece * size + countOf(piece)];
      if ('view' in job) encodeRange(job, start, end, onInvalid);
      else decodeRange(job, start, end);
      finish(piece);
    },
    send(piece) {
      const { inputs, out } = spare.pop() ?? {
        // By name, since a subclass such as Buffer has a constructor of another kind.
        inputs: sources.map((array) => new globalThis[array[Symbol.toStringTag]](size * stride)),
        out: new Uint32Array(size * width),
      };
      const from = first + piece * size * stride;
      for (const [i, array] of sources.entries()) inputs[i].set(array.subarray(from, from + size * stride));
      return [{ inputs, out, count: countOf(piece) }, buffersOf(...inputs, out)];
    },
    receive(piece, result) {
      job.out.set(result.out.subarray(0, result.count * width), piece * size * width);
      for (const index of result.invalid ?? []) onInvalid?.(piece * size + index);
      spare.push(result);
      finish(piece);
    },
  });
}

/** Encodes or decodes. One thread skips the `done` points that are in the output already. */
export function mapOnCpu(call: Call, job: EncodeJob | KeyJob, done: number): Promise<void> {
  if (isWorthSharing(call, job)) return shareMap(call, job, call.report);
  return call.run('view' in job ? encodeSteps(job, done) : decodeSteps(job, done));
}
