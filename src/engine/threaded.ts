// Encoding and decoding on an engine's threads. A caller's arrays cannot be shared, so the calling thread copies
// pieces of them to the workers and back, and does pieces itself in the time that is left.
import type { NumberArray } from '../base/arrays.js';
import { findBounds } from '../cpu/bounds.js';
import { decodeRange } from '../cpu/decode.js';
import { encodeRange } from '../cpu/encode.js';
import { decodeSteps, encodeSteps, sliceSize } from '../cpu/steps.js';
import type { Bounds } from '../curve/box.js';
import type { Fit } from '../points/grid.js';
import { type EncodeJob, type FindBounds, gridOf, type KeyJob, type PointJob } from '../points/jobs.js';
import { viewPoints } from '../points/layout.js';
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
  bounds?: Bounds;
}

/** Pieces in one of the CPU path's slices: small enough to stay in the cache, and large beside a message. */
const PIECES_A_SLICE = 32;
/** Fewer pieces than this are not worth a worker's time. */
const FEW_PIECES = 8;
/** Past this stride, copying the padding to a worker costs more than the worker saves. */
const MAX_STRIDE = 32;

function pieceSize(job: PointJob | KeyJob): number {
  return 128 * Math.ceil(sliceSize(job) / (128 * PIECES_A_SLICE));
}

export function isWorthSharing(call: Call, job: PointJob | KeyJob): boolean {
  const isDense = !('view' in job) || job.view.stride <= MAX_STRIDE;
  return call.threads > 1 && isDense && job.count >= FEW_PIECES * pieceSize(job);
}

/** Deals a job's input out to `task`. A piece has room for `width` words of output a point. */
function sharePieces(
  call: Call,
  job: PointJob | KeyJob,
  task: string,
  width: number,
  here: (start: number, end: number) => void,
  receive: (start: number, piece: Piece) => void,
): Promise<void> {
  const size = pieceSize(job);
  const view = 'view' in job ? job.view : undefined;
  const sources = view ? view.arrays.slice(0, view.interleaved ? 1 : view.dims) : [(job as KeyJob).keys];
  const [first, stride] = view ? [view.offsets[0], view.stride] : [0, job.curve.keyWords];
  const offsets = view?.offsets.map((offset) => offset - first);
  const spare: Piece[] = [];
  const countOf = (piece: number): number => Math.min(size, job.count - piece * size);
  return call.share<unknown, Piece, Piece>({
    script,
    task,
    shared: { ...job, out: 0, ...(view ? { view: { ...view, arrays: 0, offsets } } : { keys: 0 }) },
    pieces: Math.ceil(job.count / size),
    here: (piece) => here(piece * size, piece * size + countOf(piece)),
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
      receive(piece * size, result);
      spare.push(result);
    },
  });
}

export function shareMap(
  call: Call,
  job: EncodeJob | KeyJob,
  report: (done: number) => void,
  onInvalid?: (index: number) => void,
): Promise<void> {
  const width = job.out.length / job.count;
  let done = 0;
  const finish = (count: number): void => {
    done += count;
    report(done);
  };
  const here = (start: number, end: number): void => {
    if ('view' in job) encodeRange(job, start, end, onInvalid);
    else decodeRange(job, start, end);
    finish(end - start);
  };
  return sharePieces(call, job, 'map', width, here, (start, { out, count, invalid = [] }) => {
    job.out.set(out.subarray(0, count * width), start * width);
    for (const index of invalid) onInvalid?.(start + index);
    finish(count);
  });
}

async function shareBounds(call: Call, job: PointJob): Promise<Bounds> {
  const { view } = job;
  const found: Bounds[] = [];
  const here = (start: number, end: number): void => {
    const offsets = view.offsets.map((offset) => offset + start * view.stride);
    found.push(findBounds({ ...view, offsets, count: end - start }));
  };
  await sharePieces(call, job, 'bound', 0, here, (_, { bounds }) => found.push(bounds as Bounds));
  const corners = found.flatMap(({ min, max }) => [...min, ...max]);
  // Zeros may stand for a piece with no finite point.
  const isSure = found.every(({ min, max }) => min.some(Boolean) || max.some(Boolean));
  return findBounds(isSure ? viewPoints(Float64Array.from(corners), view.dims) : view);
}

/** Stands in for `findBounds` while a call's arguments are checked, for a job that goes on to `findGrid`. */
export const boundsForNow: FindBounds = (view) => findBounds({ ...view, count: 0 });

/** Gives a job the grid of its points' own bounds. */
export async function findGrid(call: Call, job: PointJob, fit: Fit | undefined): Promise<void> {
  const { curve, view, grid } = job;
  if (grid.kind === 'cells') return;
  const bounds = isWorthSharing(call, job) ? await shareBounds(call, job) : findBounds(view);
  job.grid = gridOf(curve, view, { fit }, () => bounds);
}

/** Encodes or decodes. One thread skips the `done` points that are in the output already. */
export function mapOnCpu(call: Call, job: EncodeJob | KeyJob, done: number): Promise<void> {
  if (isWorthSharing(call, job)) return shareMap(call, job, call.report);
  return call.run('view' in job ? encodeSteps(job, done) : decodeSteps(job, done));
}
