// `findNearest`, `countWithin` and `findWithin` on a GPU. The host converts coordinates, and copies rows.
import { arrayType } from '../../base/arrays.js';
import type { Call } from '../../engine/call.js';
import { type GpuCall, recordsWithin, takeTurn } from '../../gpu/batch/call.js';
import type { GpuContext } from '../../gpu/context.js';
import { invalidPoint } from '../../points/faults.js';
import type { PointView } from '../../points/layout.js';
import { TreeIndex } from '../point-index.js';
import type { Coordinates } from '../sorted.js';
import { formatFor, inputViewOf, packPoints, rangeFault, surveyOf, valueRangeOf } from './convert.js';
import { type QueryChunk, type QueryStream, streamQueries, WALK_WORDS } from './stream.js';
import { pointBytes } from './tree-layout.js';
import { type GpuCloud, uploadCloud, uploadIndex } from './upload.js';

/** Up to this k, a list stays in registers. Beyond it, it would crowd out other threads. */
const REGISTER_K = 32;
/** Sorting a longer heap would make one dispatch long. */
const MAX_K = 1024;
/** Enough queries to fill a GPU, and to repay the round trip. */
const CROSSOVER = 2 ** 15;
/** The most rows and bytes of a chunk. Larger ones would take more memory, and smaller ones more round trips in series. */
const CHUNK_ROWS = 2 ** 17;
const CHUNK_BYTES = 16 * 2 ** 20;

interface GpuSearch {
  points: PointView | TreeIndex;
  queries?: PointView;
  invalid: 'throw' | 'last';
  excludeSelf: boolean;
}

interface NearestSearch extends GpuSearch {
  k: number;
  maxDistance: number;
  out: { indices: Uint32Array; distances?: Coordinates };
}

interface RadiusSearch extends GpuSearch {
  radius: number;
}

interface RaggedRows {
  offsets: Uint32Array;
  indices: Uint32Array;
  distances?: Coordinates;
}

/** A search in its turn, with its trees built. */
interface OpenSearch extends Pick<QueryStream, 'cloud' | 'excludeSelf' | 'writeQueries'> {
  call: GpuCall;
  rows: number;
}

const sourcesOf = ({ points, queries }: GpuSearch) => (queries ? [points, queries] : [points]);

function refusalOf(job: GpuSearch & { k?: number }): string | undefined {
  if ((job.k ?? 0) > MAX_K) return `k is ${job.k}, and a GPU takes at most ${MAX_K}`;
  // Only f64 can be out of range, so other types need no pass over their values.
  const mayBeF64 = (source: PointView | TreeIndex): boolean =>
    source instanceof TreeIndex || source.arrays.some((array) => arrayType(array) === 'Float64Array');
  return sourcesOf(job).some(mayBeF64) ? rangeFault(valueRangeOf(sourcesOf(job))) : undefined;
}

/** The least rows for which an `'auto'` engine takes its GPU. */
export function gpuCrossover(job: GpuSearch & { k?: number }): number {
  return (job.queries ?? job.points).count < CROSSOVER || !refusalOf(job) ? CROSSOVER : Infinity;
}

function checkFinite(source: PointView | TreeIndex, isQueries: boolean): void {
  const { firstInvalid } = surveyOf(source);
  if (source instanceof TreeIndex || firstInvalid === Infinity) return;
  const error = invalidPoint({ view: source }, firstInvalid);
  throw isQueries ? new RangeError(`queries: ${error.message}`) : error;
}

/** Points that are their own queries are on the GPU already. */
function queryWriter({ context }: GpuCall, job: GpuSearch, cloud: GpuCloud): QueryStream['writeQueries'] {
  const { format, parts, points } = cloud;
  if (!points) {
    const view = job.queries ?? inputViewOf(job.points as TreeIndex);
    return (_, target, start, rows) =>
      context.device.queue.writeBuffer(target, 0, packPoints(format, view, start, rows));
  }
  const bytes = pointBytes(format);
  return (encoder, target, start, rows) => {
    for (const [i, part] of parts.entries()) {
      const from = Math.max(start, part.start);
      const count = Math.min(start + rows, part.start + part.count) - from;
      if (count <= 0) continue;
      encoder.copyBufferToBuffer(
        points[i],
        (from - part.start) * bytes,
        target,
        (from - start) * bytes,
        count * bytes,
      );
    }
  };
}

/** Checks the points, waits for the call's turn on the GPU, and builds or finds their trees for `work`. */
async function withTrees<Result>(
  { signal }: Call,
  context: GpuContext,
  job: GpuSearch,
  work: (search: OpenSearch) => Promise<Result>,
): Promise<Result> {
  const { points, queries, excludeSelf } = job;
  if (job.invalid === 'throw') for (const [i, source] of sourcesOf(job).entries()) checkFinite(source, i > 0);
  const refusal = refusalOf(job);
  if (refusal) throw new RangeError(`${refusal}; an 'auto' or a 'cpu' engine does this on the CPU`);
  const format = formatFor(points.dims, valueRangeOf(sourcesOf(job)));
  return takeTurn(context, signal, async (call) => {
    const cloud = await (points instanceof TreeIndex
      ? uploadIndex(call, points, format)
      : uploadCloud(call, points, format, { keepsPoints: !queries }));
    const writeQueries = queryWriter(call, job, cloud);
    return work({ call, cloud, excludeSelf, writeQueries, rows: (queries ?? points).count });
  });
}

/** The rows of a chunk, if each has `entries` entries. */
function chunkRowsOf({ call, cloud, rows }: OpenSearch, entries: number): number {
  const words = Math.max(2 * entries, WALK_WORDS, pointBytes(cloud.format) / 4);
  return Math.min(rows, CHUNK_ROWS, recordsWithin(call.context.device, words, CHUNK_BYTES));
}

/** Copies a chunk's entries into `out` from `at` on, with distances in the caller's units. */
function entryWriter(
  { format: { scale } }: GpuCloud,
  out: NearestSearch['out'],
  at: number,
): QueryChunk['receive'] {
  return (indices, distances) => {
    out.indices.set(indices, at);
    if (!out.distances) return;
    if (scale === 1) out.distances.set(distances, at);
    else for (let i = 0; i < distances.length; i++) out.distances[at + i] = distances[i] / scale;
  };
}

/** Chunks of `size` rows from first to last. `report` gets the rows that are done. */
function* chunksOf(
  total: number,
  size: number,
  report: (done: number) => void,
  describe: (start: number, rows: number) => Omit<QueryChunk, 'start' | 'rows'>,
): Generator<QueryChunk> {
  let done = 0;
  for (let start = 0; start < total; start += size) {
    const rows = Math.min(size, total - start);
    const chunk = describe(start, rows);
    const receive: QueryChunk['receive'] = (...entries) => {
      chunk.receive(...entries);
      done += rows;
      report(done);
    };
    yield { ...chunk, start, rows, receive };
  }
}

export function nearestOnGpu(engineCall: Call, context: GpuContext, job: NearestSearch): Promise<void> {
  const { k, maxDistance, out } = job;
  return withTrees(engineCall, context, job, (search) => {
    const maxRows = chunkRowsOf(search, k);
    return streamQueries(search.call, {
      ...search,
      ...(k > REGISTER_K ? { kernel: 'resumed heap' } : { kernel: 'resumed nearest', k }),
      maxDistance,
      hasDistances: out.distances !== undefined,
      maxRows,
      maxLength: k * maxRows,
      chunks: chunksOf(search.rows, maxRows, engineCall.report, (start, rows) => ({
        entries: k,
        from: 0,
        length: k * rows,
        receive: entryWriter(search.cloud, out, k * start),
      })),
    });
  });
}

async function countRows(
  search: OpenSearch,
  radius: number,
  report: (done: number) => void,
): Promise<Uint32Array> {
  const counts = new Uint32Array(search.rows);
  const maxRows = chunkRowsOf(search, 1);
  await streamQueries(search.call, {
    ...search,
    kernel: 'resumed within',
    maxDistance: radius,
    hasDistances: false,
    maxRows,
    maxLength: maxRows,
    chunks: chunksOf(search.rows, maxRows, report, (start, rows) => ({
      entries: 0,
      cursors: new Uint32Array(rows),
      from: 0,
      length: rows,
      receive: (cursors) => counts.set(cursors, start),
    })),
  });
  return counts;
}

export function countOnGpu(engineCall: Call, context: GpuContext, job: RadiusSearch): Promise<Uint32Array> {
  return withTrees(engineCall, context, job, (search) => countRows(search, job.radius, engineCall.report));
}

/** Windows on all the entries, each with the rows that reach into it. A long row is in several. */
function* windowsOf(
  search: OpenSearch,
  result: RaggedRows,
  { maxRows, maxLength }: Pick<QueryStream, 'maxRows' | 'maxLength'>,
  report: (share: number) => void,
): Generator<QueryChunk> {
  const { offsets } = result;
  const total = offsets[search.rows];
  let [start, done] = [0, 0];
  for (let at = 0; at < total; ) {
    while (offsets[start + 1] <= at) start++;
    const length = Math.min(maxLength, offsets[Math.min(start + maxRows, search.rows)] - at);
    let rows = 1;
    while (offsets[start + rows] < at + length) rows++;
    const write = entryWriter(search.cloud, result, at);
    const receive: QueryChunk['receive'] = (...entries) => {
      write(...entries);
      done += length;
      report(done / total);
    };
    const cursors = new Uint32Array(rows).map((_, row) => offsets[start + row] - at);
    yield { start, rows, entries: length, cursors, from: rows, length, receive };
    at += length;
  }
}

/** Counts first, so that `allocate` can size the result or refuse it, and then searches again to fill it. */
export function withinOnGpu<Result extends RaggedRows>(
  engineCall: Call,
  context: GpuContext,
  job: RadiusSearch,
  allocate: (counts: Uint32Array) => Result,
): Promise<Result> {
  return withTrees(engineCall, context, job, async (search) => {
    const report = (share: number): void => engineCall.report(Math.floor(share * search.rows));
    const result = allocate(await countRows(search, job.radius, (done) => report(done / search.rows / 2)));
    const maxRows = chunkRowsOf(search, 1);
    const maxLength = Math.min(result.indices.length, recordsWithin(context.device, 2, CHUNK_BYTES));
    await streamQueries(search.call, {
      ...search,
      kernel: 'resumed within',
      maxDistance: job.radius,
      hasDistances: result.distances !== undefined,
      maxRows,
      maxLength,
      chunks: windowsOf(search, result, { maxRows, maxLength }, (share) => report((1 + share) / 2)),
    });
    report(1);
    return result;
  });
}
