// The batch calls on an engine's threads. A caller's arrays cannot be shared, so the calling thread copies
// pieces of them to the workers and back, and does pieces itself in the time that is left.
import type { NumberArray } from '../base/arrays.js';
import { decodeRange } from '../cpu/decode.js';
import { encodeRange } from '../cpu/encode.js';
import { copyRecords, createRecords, type Records, type Span } from '../cpu/records.js';
import { sortRecords, sortSpans } from '../cpu/sort.js';
import { decodeSteps, encodeSteps, putInvalidLast, sliceSize, sortSteps } from '../cpu/steps.js';
import type { EncodeJob, KeyJob, SortJob } from '../points/jobs.js';
import { buffersOf, type Script } from '../threads/work.js';
import type { Call } from './call.js';

/** Points or keys on their way to a worker, and then their results. */
export interface MapPiece {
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
const FEW_PIECES = 4;
/** Past this stride, copying the padding to a worker costs more than the worker saves. */
const MAX_STRIDE = 32;
/** A piece of a sort: as many whole parts as fit. */
const SORT_WORDS = 1 << 18;

const script: Script = (startFile) =>
  startFile?.('./worker.ts', import.meta.url) ??
  new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });

function pieceSize(job: EncodeJob | KeyJob): number {
  return 128 * Math.ceil(sliceSize(job) / (128 * PIECES_A_SLICE));
}

function isWorthSharing(call: Call, job: EncodeJob | KeyJob): boolean {
  const isDense = !('view' in job) || job.view.stride <= MAX_STRIDE;
  return call.threads > 1 && isDense && job.count >= FEW_PIECES * pieceSize(job);
}

function shareMap(
  call: Call,
  job: EncodeJob | KeyJob,
  report: (done: number) => void,
  onInvalid?: (index: number) => void,
): Promise<void> {
  const { curve, count, out } = job;
  const size = pieceSize(job);
  const width = out.length / count;
  const view = 'view' in job ? job.view : undefined;
  const sources = view ? view.arrays.slice(0, view.interleaved ? 1 : view.dims) : [(job as KeyJob).keys];
  const [first, stride] = view ? [view.offsets[0], view.stride] : [0, curve.keyWords];
  const offsets = view?.offsets.map((offset) => offset - first);
  const spare: MapPiece[] = [];
  const countOf = (piece: number): number => Math.min(size, count - piece * size);
  let done = 0;
  const finish = (piece: number): void => {
    done += countOf(piece);
    report(done);
  };
  return call.share<unknown, MapPiece, MapPiece>({
    script,
    task: 'map',
    shared: { ...job, out: 0, ...(view ? { view: { ...view, arrays: 0, offsets } } : { keys: 0 }) },
    pieces: Math.ceil(count / size),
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
      out.set(result.out.subarray(0, result.count * width), piece * size * width);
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

/** Sorts pieces: each is neighbouring spans, of no more than `size` records in all. */
function shareSpans(call: Call, records: Records, pieces: Span[][], size: number): Promise<void> {
  const count = records.order.length;
  const spare: Records[] = [];
  const rangeOf = (piece: number): number[] => [pieces[piece][0].start, (pieces[piece].at(-1) as Span).end];
  let left = pieces.length;
  // The encoding and the split count for the first half of the progress, and the call reports its end.
  const finish = (): void => call.report(Math.floor((count - 1) * (1 - --left / pieces.length / 2)));
  return call.share<undefined, [Records, Span[]], Records>({
    script,
    task: 'sort',
    shared: undefined,
    pieces: pieces.length,
    here(piece) {
      Array.from(sortSpans(records, pieces[piece]));
      finish();
    },
    send(piece) {
      const [from, to] = rangeOf(piece);
      const copy = spare.pop() ?? createRecords(records.keyWords, size);
      copyRecords(records, from, to, copy, 0);
      const spans = pieces[piece].map(({ start, end, high }) => ({
        start: start - from,
        end: end - from,
        high,
      }));
      return [[copy, spans], buffersOf(copy.keys, copy.order)];
    },
    receive(piece, sorted) {
      const [from, to] = rangeOf(piece);
      copyRecords(sorted, 0, to - from, records, from);
      spare.push(sorted);
      finish();
    },
  });
}

/** The threads share the encoding and the parts. The split between them is the calling thread's. */
export async function sortOnCpu(call: Call, job: SortJob): Promise<void> {
  const { curve, count, out } = job;
  const encoding = { ...job, out: out.keys };
  if (!isWorthSharing(call, encoding)) return call.run(sortSteps(job));
  let invalid: Uint8Array | undefined;
  await shareMap(
    call,
    encoding,
    (done) => call.report(Math.floor(done / 4)),
    (index) => {
      invalid ??= new Uint8Array(count);
      invalid[index] = 1;
    },
  );
  const records = { keyWords: curve.keyWords, ...out };
  const size = Math.floor(SORT_WORDS / (curve.keyWords + 1));
  const pieces: Span[][] = [];
  const defer = (part: Span): boolean => {
    if (part.end - part.start > size) return false;
    const last = pieces.at(-1);
    if (last && part.end - last[0].start <= size) last.push(part);
    else pieces.push([part]);
    return true;
  };
  await call.run(
    (function* () {
      for (const done of sortRecords(records, curve.keyBits, defer)) yield Math.floor((count + done) / 4);
    })(),
  );
  await shareSpans(call, records, pieces, size);
  if (invalid) putInvalidLast(job, invalid);
}
