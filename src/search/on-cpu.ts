// The batched searches on the CPU: build the tree, order the queries, and search them in blocks on a call's threads.
import { sortOnThreads } from '../cpu/threaded.js';
import { shareView } from '../cpu/views.js';
import { isValid } from '../order/pick.js';
import { orderSteps } from '../order/spatial-order.js';
import { coordinate, type PointView } from '../points/layout.js';
import { share } from '../threads/memory.js';
import { ONE_THREAD, part, type Steps, type Threads } from '../threads/steps.js';
import { type Batch, type BlockRows, SEARCH_BLOCK } from './batch.js';
import { aboutQueries, type NearestJob, type SearchJob, type WithinJob } from './job.js';
import { TreeIndex } from './point-index.js';
import { allocateWithin, checkEntries, MISSING, type WithinResult, writeRows } from './rows.js';
import { Searcher } from './searcher.js';
import { type Coordinates, finitePart, floatSize, floatType, floatView, gather } from './sorted.js';
import { type Tree, treeSteps } from './tree.js';

/** A tree and its queries, where all of `threads` can read them. */
interface Prepared extends Pick<Batch, 'tree' | 'queries' | 'order'> {
  threads: Threads;
}

/** The queries that tell what the rest are like. */
const SAMPLES = 32;
/** Fewer queries than this are sorted sooner than they are sampled. */
const FEW_QUERIES = 2 ** 13;
/** A block compares about this many coordinates, which takes some milliseconds. */
const BLOCK_WORK = 2 ** 22;
/** The most that `findWithin` holds besides its result. Past it, a second search takes half as long again. */
const MAX_WAITING_BYTES = 2 ** 30;
/** Nor may one block hold more entries than this, as it would in a dense cluster that the samples missed. */
const MAX_BLOCK_ENTRIES = 2 ** 22;

/** The curve's order, with the points that are not finite last. */
function orderOf(view: PointView, threads: Threads): Steps<Uint32Array> {
  return orderSteps(
    { view, within: 'path', invalid: 'last' },
    { threads, sort: (job) => sortOnThreads(job, threads) },
  );
}

/** Whether nearly every query lies among the 16 nearest points of the one before, as those of a sweep do. */
function isInOrder(tree: Tree, queries: PointView): boolean {
  if (queries.count < FEW_QUERIES || tree.count === 0) return false;
  for (let i = 0; i < queries.count; i++) if (!isValid(queries, i)) return false;
  const { query, hits, nearest, walk } = new Searcher(tree);
  let jumps = 0;
  for (let sample = 0; sample < SAMPLES && jumps <= SAMPLES / 8; sample++) {
    const i = Math.floor(((sample * 0.618034) % 1) * (queries.count - 1));
    let step = 0;
    for (let axis = 0; axis < tree.dims; axis++) {
      query.position[axis] = coordinate(queries, i, axis);
      step += (coordinate(queries, i + 1, axis) - query.position[axis]) ** 2;
    }
    hits.clear();
    nearest.find(walk, 16, Infinity);
    // The square of the width of the patch that those points fill, however far from it the query is.
    if (!(step <= hits.distances[hits.length - 1] ** 2 - hits.distances[0] ** 2)) jumps++;
  }
  return jumps <= SAMPLES / 8;
}

function* treeOf({ points, invalid }: SearchJob, threads: Threads): Steps<Tree> {
  if (points instanceof TreeIndex) {
    const tree = { ...TreeIndex.treeOf(points) };
    for (const name of ['points', 'order', 'boxes', 'lowest'] as const) {
      Object.assign(tree, { [name]: yield* share(threads, tree[name]) });
    }
    return tree;
  }
  const view = yield* shareView(threads, floatView(points));
  const order = yield* share(threads, finitePart(points, yield* orderOf(view, threads), invalid));
  const { dims } = view;
  const copy = threads.allocate<Coordinates>(floatType(floatSize(view)), order.length * dims);
  return yield* treeSteps({ dims, count: order.length, points: copy, order }, threads, view);
}

function* prepare(job: SearchJob, offered: Threads): Steps<Prepared> {
  // A few queries are answered sooner than other threads could copy a large index.
  const threads = job.points instanceof TreeIndex && job.rows < job.points.count / 64 ? ONE_THREAD : offered;
  const tree = yield* treeOf(job, threads);
  if (!job.queries) return { tree, order: tree.order, threads };
  const queries = yield* shareView(threads, floatView(job.queries));
  if (isInOrder(tree, queries)) {
    const order = threads.allocate(Uint32Array, queries.count);
    for (let i = 0; i < order.length; i++) order[i] = i;
    return { tree, queries, order, threads };
  }
  const sorted = yield* orderOf(queries, threads);
  const order = aboutQueries(() => finitePart(queries, sorted, job.invalid));
  return { tree, queries, order: yield* share(threads, order), threads };
}

/** Searches all queries, whose rows have about `length` entries. */
function* search(
  { threads, ...prepared }: Prepared,
  kind: Pick<Batch, 'k' | 'radius' | 'hasDistances' | 'maxEntries' | 'copiesRows'>,
  length: number,
  take: (rows: BlockRows) => void,
): Steps {
  const { tree, order } = prepared;
  if (tree.count === 0 || order.length === 0) return;
  // Each dimension past 3 makes a query slower, until it reads every point.
  const pointsRead = Math.min(tree.count, 16 * (length + 8) * 1.6 ** Math.max(0, tree.dims - 3));
  const blockSize = Math.min(Math.ceil(BLOCK_WORK / (pointsRead * tree.dims + 32 * length)), order.length);
  const blocks = Math.ceil(order.length / blockSize);
  const args = { ...prepared, ...kind, blockSize, copiesRows: kind.copiesRows || threads.count > 1 };
  const finish = (_: number, rows: BlockRows): void => take(rows);
  const byCopy = { task: SEARCH_BLOCK, args, send: (block: number) => block, receive: finish };
  yield* threads.run({ task: SEARCH_BLOCK, args, blocks, finish, byCopy });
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

/** About how many points a query has within `radius`. */
function sampleLength({ tree, queries, order }: Prepared, radius: number): number {
  const { query, hits, ball, walk } = new Searcher(tree);
  const samples = Math.min(SAMPLES, Math.ceil(order.length / SAMPLES));
  let total = 0;
  for (let sample = 0; sample < samples; sample++) {
    const place = Math.floor(((sample + 0.5) / samples) * order.length);
    if (queries) gather(queries, order.subarray(place, place + 1), query.position);
    else query.position.set(tree.points.subarray(place * tree.dims, (place + 1) * tree.dims));
    hits.length = 0;
    ball.find(walk, radius, false);
    total += hits.length;
  }
  return total / Math.max(samples, 1);
}

/** Notes the length of each of a block's rows, and returns their sum. */
function writeCounts(
  counts: Uint32Array,
  job: WithinJob,
  order: Uint32Array,
  { starts, lengths }: BlockRows,
): number {
  let entries = 0;
  for (let i = 0; i < lengths.length; i++) {
    const length = lengths[i] - Number(job.excludeSelf);
    for (let place = starts[i]; place < starts[i + 1]; place++) counts[order[place]] = length;
    entries += length * (starts[i + 1] - starts[i]);
  }
  return entries;
}

export function* countSteps(job: WithinJob, threads: Threads): Steps<Uint32Array> {
  const { radius } = job;
  const prepared = yield* part(0, 0, prepare(job, threads));
  const counts = new Uint32Array(job.rows);
  const kind = { k: 0, radius, hasDistances: false, maxEntries: 0, copiesRows: false };
  yield* search(prepared, kind, sampleLength(prepared, radius), (rows) =>
    writeCounts(counts, job, prepared.order, rows),
  );
  return counts;
}

/** A row's place depends on the lengths of all, so the rows wait in memory; or, if they are many, are found twice. */
export function* withinSteps(job: WithinJob, threads: Threads): Steps<WithinResult> {
  const { radius, excludeSelf, distances: hasDistances } = job;
  const prepared = yield* part(0, 0, prepare(job, threads));
  const { order } = prepared;
  const length = sampleLength(prepared, radius);
  const mostWaiting = MAX_WAITING_BYTES / (hasDistances ? 12 : 4);
  let waiting: BlockRows[] | undefined = length * order.length < mostWaiting ? [] : undefined;
  const counts = new Uint32Array(job.rows);
  let [entries, done] = [0, 0];
  const note = (rows: BlockRows): void => {
    entries += writeCounts(counts, job, order, rows);
    done += rows.starts[rows.lengths.length] - rows.starts[0];
    checkEntries(job, entries, done);
    if (!rows.isWhole || entries > mostWaiting) waiting = undefined;
    waiting?.push(rows);
  };
  const kind = { k: 0, radius, hasDistances, maxEntries: waiting ? MAX_BLOCK_ENTRIES : 0, copiesRows: true };
  const share = waiting ? 0.8 : 0.4;
  yield* part(0, share, search(prepared, kind, length, note));

  const result = allocateWithin(job, counts);
  const target = {
    indices: result.indices,
    distances: result.distances,
    k: 0,
    offsets: result.offsets,
    excludeSelf,
  };
  const write = (rows: BlockRows): void => writeRows(target, order, rows);
  const again = { ...kind, maxEntries: Infinity, copiesRows: false };
  if (!waiting) yield* part(share, 1, search(prepared, again, length, write));
  for (const [i, rows] of (waiting ?? []).entries()) {
    write(rows);
    yield share + ((1 - share) * i) / (waiting?.length ?? 1);
  }
  return result;
}
