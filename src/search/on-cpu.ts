// Cuts the queries of `findNearest` into pieces, for an engine's threads.
import type { Call } from '../engine/call.js';
import { openBatch, type Search } from './batch.js';
import type { NearestJob } from './job.js';
import type { Rows } from './nearest.js';

/** Some milliseconds of queries. Each dimension past 3 makes one slower, until it reads every point. */
function pieceSizeOf({ tree, k }: NearestJob): number {
  const pointsRead = Math.min(tree.count, 16 * (k + 8) * 1.6 ** Math.max(0, tree.dims - 3));
  return Math.ceil(2 ** 22 / (pointsRead * tree.dims + 32 * k));
}

const TOUCHED = 64;

/** Copies rows that are in the curve's order to those of their queries. */
function scatter(rows: Rows, order: Uint32Array, k: number, { indices, distances }: Rows): void {
  const { indices: fromIndices, distances: fromDistances } = rows;
  for (let start = 0; start < order.length; start += TOUCHED) {
    const end = Math.min(start + TOUCHED, order.length);
    // A write to each cache line goes ahead in a short loop, in which many misses overlap.
    for (let row = start; row < end; row++) {
      const first = order[row] * k;
      const last = first + k - 1;
      indices[first] = 0;
      indices[last] = 0;
      distances[first] = 0;
      distances[first + (k >> 1)] = 0;
      distances[last] = 0;
    }
    for (let row = start, from = start * k; row < end; row++) {
      for (let to = order[row] * k, i = 0; i < k; i++, from++) {
        indices[to + i] = fromIndices[from];
        distances[to + i] = fromDistances[from];
      }
    }
  }
}

/** There must be a point and a query. */
export function nearestOnCpu(call: Call, job: NearestJob): Promise<void> {
  const { tree, queries, k, maxDistance, out } = job;
  const pieceSize = Math.min(pieceSizeOf(job), queries.count);
  const size = Math.max(tree.points.BYTES_PER_ELEMENT, queries.points.BYTES_PER_ELEMENT);
  const batch = { tree, k, maxDistance, pieceSize, size, count: queries.count };
  const pieceLength = pieceSize * tree.dims;
  const queriesOf = (piece: number) =>
    queries.points.subarray(piece * pieceLength, (piece + 1) * pieceLength);
  let search: Search | undefined;
  let done = 0;
  const receive = (piece: number, rows: Rows): void => {
    const order = queries.order.subarray(piece * pieceSize, (piece + 1) * pieceSize);
    scatter(rows, order, k, out);
    done += order.length;
  };
  const pieces = Math.ceil(queries.count / pieceSize);
  const here = (piece: number): void => {
    search ??= openBatch(batch);
    receive(piece, search(queriesOf(piece)));
  };
  return call.run(
    (function* () {
      for (let piece = 0; piece < pieces; piece++) {
        here(piece);
        yield done / queries.count;
      }
    })(),
  );
}
