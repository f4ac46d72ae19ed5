// What a batch needs before it is searched on the CPU: a tree, its queries in order, and an idea of their rows.
import { shareView } from '../cpu/views.js';
import { coordinate, type PointView } from '../points/layout.js';
import { share } from '../threads/memory.js';
import { ONE_THREAD, part, type Steps, type Threads } from '../threads/steps.js';
import type { SearchBatch } from './batch.js';
import { curveOrder } from './curve-order.js';
import { aboutQueries, type SearchJob } from './job.js';
import { TreeIndex } from './point-index.js';
import { Searcher } from './searcher.js';
import { type Coordinates, finitePart, floatSize, floatType, floatView, gather } from './sorted.js';
import { type Tree, treeSteps } from './tree.js';

/** A tree and its queries, where all of `threads` can read them. */
export interface PreparedSearch extends Pick<SearchBatch, 'tree' | 'queries' | 'order'> {
  threads: Threads;
}

/** So many points and queries take some milliseconds at most. */
const FEW_POINTS = 2 ** 11;
/** The queries that tell what the rest are like. */
const SAMPLES = 32;
/** Fewer queries than this are sorted sooner than they are sampled. */
const FEW_QUERIES = 2 ** 13;
/** The most queries that a block takes for coinciding. More save searches, but their rows take long to write out. */
const MAX_REPEATS = 2 ** 16;

/** Whether nearly every query lies among the 16 nearest points of the one before, as those of a sweep do. */
function isInOrder(tree: Tree, queries: PointView): boolean {
  if (queries.count < FEW_QUERIES || tree.count === 0) return false;
  const { query, hits, nearest, walk } = new Searcher(tree);
  let jumps = 0;
  for (let sample = 0; sample < SAMPLES && jumps <= SAMPLES / 8; sample++) {
    const i = Math.floor(((sample * 0.618034) % 1) * (queries.count - 1));
    let step = 0;
    for (let axis = 0; axis < tree.dims; axis++) {
      query.position[axis] = coordinate(queries, i, axis);
      step += (coordinate(queries, i + 1, axis) - query.position[axis]) ** 2;
    }
    // A position that is not finite cannot be searched from.
    if (!Number.isFinite(step)) return false;
    hits.clear();
    nearest.find(walk, 16, Infinity);
    // The square of the width of the patch that those points fill, however far from it the query is.
    if (!(step <= hits.distances[hits.length - 1] ** 2 - hits.distances[0] ** 2)) jumps++;
  }
  return jumps <= SAMPLES / 8;
}

function areFinite({ count, arrays, offsets, stride }: PointView): boolean {
  return arrays.every((array, axis) => {
    for (let i = 0, at = offsets[axis]; i < count; i++, at += stride)
      if (!Number.isFinite(array[at])) return false;
    return true;
  });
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
  const order = yield* share(threads, finitePart(points, yield* curveOrder(view, threads), invalid));
  const { dims } = view;
  const copy = threads.allocate<Coordinates>(floatType(floatSize(view)), order.length * dims);
  return yield* treeSteps({ dims, count: order.length, points: copy, order }, threads, view);
}

/** Whether this thread is done sooner than others could start, or copy a large index. */
function isSmall({ points, rows }: SearchJob): boolean {
  return rows + points.count < FEW_POINTS || (points instanceof TreeIndex && rows < points.count / 64);
}

export function* prepare(job: SearchJob, offered: Threads): Steps<PreparedSearch> {
  const threads = isSmall(job) ? ONE_THREAD : offered;
  const tree = yield* treeOf(job, threads);
  if (!job.queries) return { tree, order: tree.order, threads };
  const queries = yield* shareView(threads, floatView(job.queries));
  if (isInOrder(tree, queries) && areFinite(queries)) {
    const order = threads.allocate(Uint32Array, queries.count);
    for (let i = 0; i < order.length; i++) order[i] = i;
    return { tree, queries, order, threads };
  }
  const sorted = yield* curveOrder(queries, threads);
  const order = aboutQueries(() => finitePart(queries, sorted, job.invalid));
  return { tree, queries, order: yield* share(threads, order), threads };
}

/** Whether the query at `place` in the order coincides with the one before. */
function isRepeat({ tree: { dims, points }, queries, order }: PreparedSearch, place: number): boolean {
  for (let axis = 0; axis < dims; axis++) {
    const isSame = queries
      ? coordinate(queries, order[place], axis) === coordinate(queries, order[place - 1], axis)
      : points[place * dims + axis] === points[(place - 1) * dims + axis];
    if (!isSame) return false;
  }
  return true;
}

/** Cuts the order into blocks of `size` queries. Each also takes those that coincide with its last, and so share a row. */
export function* cutBlocks(prepared: PreparedSearch, size: number): Steps<Uint32Array> {
  const { length } = prepared.order;
  const starts = [0];
  for (let end = 0; end < length; starts.push(end)) {
    const most = Math.min(end + size + MAX_REPEATS, length);
    end = Math.min(end + size, length);
    while (end < most && isRepeat(prepared, end)) end++;
    if (end === most) yield 0;
  }
  return yield* part(0, 0, share(prepared.threads, Uint32Array.from(starts)));
}

/** How many points some evenly spread queries have within `radius`: the mean, and the median. */
export function sampleLengths(
  { tree, queries, order }: PreparedSearch,
  radius: number,
): { mean: number; median: number } {
  const { query, hits, ball, walk } = new Searcher(tree);
  const samples = Math.min(SAMPLES, Math.ceil(order.length / SAMPLES));
  const lengths = Uint32Array.from({ length: samples }, (_, sample) => {
    const place = Math.floor(((sample + 0.5) / samples) * order.length);
    if (queries) gather(queries, order.subarray(place, place + 1), query.position);
    else query.position.set(tree.points.subarray(place * tree.dims, (place + 1) * tree.dims));
    hits.length = 0;
    ball.find(walk, radius, false);
    return hits.length;
  }).sort();
  return {
    mean: lengths.reduce((sum, length) => sum + length / samples, 0),
    median: lengths[samples >> 1] ?? 0,
  };
}
