// The batched searches on the CPU, in blocks on a call's threads.
import { part, type Steps, type Threads } from '../threads/steps.js';
import { type BlockRows, SEARCH_BLOCK, type SearchBatch } from './batch.js';
import type { NearestJob, WithinJob } from './job.js';
import { cutBlocks, type PreparedSearch, prepare, sampleLengths } from './prepare.js';
import { createSlots, freeSlot } from './row-slots.js';
import { allocateWithin, checkEntries, MISSING, type WithinResult, writeCounts, writeRows } from './rows.js';

/** A block compares about this many coordinates, which takes some milliseconds. */
const BLOCK_WORK = 2 ** 22;
/** The most that `findWithin` holds besides its result. Past it, a second search takes half as long again. */
const MAX_WAITING_BYTES = 2 ** 30;
/** Nor may one block hold more entries than this, as it would in a dense cluster that the samples missed. */
const MAX_BLOCK_ENTRIES = 2 ** 22;

/** Searches all queries, whose rows have about `length` entries. */
function* search(
  prepared: PreparedSearch,
  kind: Pick<SearchBatch, 'k' | 'radius' | 'hasDistances' | 'maxEntries' | 'copiesRows'>,
  length: number,
  take: (rows: BlockRows) => void,
): Steps {
  const { tree, queries, order, threads } = prepared;
  if (tree.count === 0 || order.length === 0) return;
  // Each dimension past 3 makes a query slower, until it reads every point.
  const pointsRead = Math.min(tree.count, 16 * (length + 8) * 1.6 ** Math.max(0, tree.dims - 3));
  const blockSize = Math.min(Math.ceil(BLOCK_WORK / (pointsRead * tree.dims + 32 * length)), order.length);
  const blockStarts = yield* cutBlocks(prepared, blockSize);
  const copiesRows = kind.copiesRows || threads.count > 1;
  const slots = threads.sharesMemory && kind.k > 0 ? createSlots(threads, blockSize * kind.k) : undefined;
  const args = { tree, queries, order, ...kind, blockSize, blockStarts, copiesRows, slots };
  const finish = (_: number, rows: BlockRows): void => {
    take(rows);
    if (slots && rows.slot !== undefined) freeSlot(slots, rows.slot);
  };
  const byCopy = { task: SEARCH_BLOCK, args, send: (block: number) => block, receive: finish };
  yield* threads.run({ task: SEARCH_BLOCK, args, blocks: blockStarts.length - 1, finish, byCopy });
}

export function* nearestSteps(job: NearestJob, threads: Threads): Steps {
  const { k, maxDistance, excludeSelf, out } = job;
  const prepared = yield* part(0, 0, prepare(job, threads));
  const { tree, order } = prepared;
  // No block has the row of an invalid query, or any row if there are no points.
  if (order.length < job.rows || tree.count === 0) {
    out.indices.fill(MISSING);
    out.distances?.fill(Infinity);
  }
  const most = Math.min(k + Number(excludeSelf), tree.count);
  const target = { indices: out.indices, distances: out.distances, k, offsets: undefined, excludeSelf };
  const kind = {
    k: most,
    radius: maxDistance,
    hasDistances: !!out.distances,
    maxEntries: Infinity,
    copiesRows: false,
  };
  yield* search(prepared, kind, k, (rows) => writeRows(target, order, rows));
}

export function* countSteps(job: WithinJob, threads: Threads): Steps<Uint32Array> {
  const { radius } = job;
  const prepared = yield* part(0, 0, prepare(job, threads));
  const counts = new Uint32Array(job.rows);
  const kind = { k: 0, radius, hasDistances: false, maxEntries: 0, copiesRows: false };
  yield* search(prepared, kind, sampleLengths(prepared, radius).mean, (rows) =>
    writeCounts(counts, job, prepared.order, rows),
  );
  return counts;
}

function* writeAll(blocks: BlockRows[], write: (rows: BlockRows) => void): Steps {
  for (const [i, rows] of blocks.entries()) {
    write(rows);
    yield i / blocks.length;
  }
}

/** A row's place depends on the lengths of all, so the rows wait in memory; or, if they are many, are found twice. */
export function* withinSteps(job: WithinJob, threads: Threads): Steps<WithinResult> {
  const { radius, excludeSelf, distances: hasDistances } = job;
  const prepared = yield* part(0, 0, prepare(job, threads));
  const { order } = prepared;
  const { mean: length, median } = sampleLengths(prepared, radius);
  // Half of the samples are that long, so surely an eighth of the rows are. A wild radius is refused at once.
  checkEntries(job, (median * order.length) / 8, length * order.length);
  const mostWaiting = MAX_WAITING_BYTES / (hasDistances ? 12 : 4);
  let waiting: BlockRows[] | undefined = length * order.length < mostWaiting ? [] : undefined;
  const counts = new Uint32Array(job.rows);
  let [entries, done] = [0, 0];
  const note = (rows: BlockRows): void => {
    entries += writeCounts(counts, job, order, rows);
    done += rows.starts[rows.lengths.length] - rows.starts[0];
    checkEntries(job, entries, entries * (order.length / Math.max(done, 1)));
    if (!rows.isWhole || entries > mostWaiting) waiting = undefined;
    waiting?.push(rows);
  };
  const kind = { k: 0, radius, hasDistances, maxEntries: waiting ? MAX_BLOCK_ENTRIES : 0, copiesRows: true };
  const share = waiting ? 0.8 : 0.4;
  yield* part(0, share, search(prepared, kind, length, note));

  const result = allocateWithin(job, counts);
  const { indices, distances, offsets } = result;
  const target = { indices, distances, k: 0, offsets, excludeSelf };
  const write = (rows: BlockRows): void => writeRows(target, order, rows);
  const again = { ...kind, maxEntries: Infinity, copiesRows: false };
  yield* part(share, 1, waiting ? writeAll(waiting, write) : search(prepared, again, length, write));
  return result;
}
