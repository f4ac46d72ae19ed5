// A curve is continuous over its whole grid, but points that fill only part of it, such as a road at a slant,
// are left and met again in the wrong direction. This turns blocks of the curve round where that is shorter.
import type { Records } from '../cpu/records.js';
import type { PointView } from '../points/layout.js';
import type { Steps, Task, Threads } from '../threads/steps.js';
import { endOfTie, isTie, middleOf, reverse, reverseWords, spanOf } from './span.js';
import { inBlocks, type PassTask, pass } from './steps.js';
import { sum } from './vectors.js';

/**
 * Blocks of up to this many points, or this share of all, are left as they are unless trials pay, since each join
 * reads points that are in no cache. Larger ones take up to 5% off the diagonals on scans, and a fifth on clusters.
 */
const SMALL = 256;
const SMALL_SHARE = 2 ** -9;
/** Trials pay if they take this share off the steps: on a line, whose steps they cut to 0.4, but not on a surface. */
const WORTHWHILE = 0.25;
/** Where a part has its trials, and their most points. One block may be in order by luck. */
const TRIALS = [0.2, 0.5, 0.8];
const TRIAL_SIZE = 96;
/** The most points in a thread's part, unless that makes over 64 parts. */
const PART = 1 << 17;
/** The step between two halves is final, while those at their outer ends may yet change. */
const INNER_WEIGHT = 2;

function distance({ dims, stride, arrays, offsets }: PointView, a: number, b: number): number {
  let square = 0;
  for (let axis = 0; axis < dims; axis++) {
    const array = arrays[axis];
    const step = array[offsets[axis] + a * stride] - array[offsets[axis] + b * stride];
    square += step * step;
  }
  return Math.sqrt(square);
}

/** What turning a half round adds to the step from its neighbour. Counting it takes 5% off the diagonals on scans. */
function turnCost(view: PointView, neighbour: number, near: number, far: number): number {
  return distance(view, neighbour, far) - distance(view, neighbour, near);
}

/**
 * Turns either half round, or both, if that shortens the steps into, between and out of them. Ends that are far
 * apart count in favour, since a block that doubles back spoils the next join.
 */
function join(view: PointView, span: Records, start: number, middle: number, end: number): void {
  const { order } = span;
  const a0 = order[start];
  const a1 = order[middle - 1];
  const b0 = order[middle];
  const b1 = order[end - 1];
  const turnFirst = start > 0 ? turnCost(view, order[start - 1], a0, a1) : 0;
  const turnSecond = end < order.length ? turnCost(view, order[end], b1, b0) : 0;
  const inner = distance(view, a1, b0);
  const outer = distance(view, a0, b1);
  const firsts = distance(view, a0, b0);
  const lasts = distance(view, a1, b1);
  const asIs = INNER_WEIGHT * inner - outer;
  const first = INNER_WEIGHT * firsts - lasts + turnFirst;
  const second = INNER_WEIGHT * lasts - firsts + turnSecond;
  const both = INNER_WEIGHT * outer - inner + turnFirst + turnSecond;
  const best = Math.min(first, second, both);
  // Also where a distance overflowed.
  if (!(best < asIs)) return;
  if (best !== second) reverse(span, start, middle);
  if (best === second || best !== first) reverse(span, middle, end);
}

function pathLength(view: PointView, order: Uint32Array, start: number, end: number): number {
  let length = 0;
  for (let i = start + 1; i < end; i++) length += distance(view, order[i - 1], order[i]);
  return length;
}

/** Works up the binary tree of the keys, from its blocks of more than `small` points. */
function joinAll(view: PointView, span: Records, start: number, end: number, small: number): void {
  const middle = end - start > small ? middleOf(span, start, end) : end;
  if (middle === end) return;
  joinAll(view, span, start, middle, small);
  joinAll(view, span, middle, end, small);
  join(view, span, start, middle, end);
}

/** Untangles the small block that holds `place`. Returns by how much that beat `WORTHWHILE`, as a length. */
function trialGain(view: PointView, span: Records, place: number): number {
  let [start, end] = [0, span.order.length];
  while (end - start > TRIAL_SIZE) {
    const middle = middleOf(span, start, end);
    if (middle === end) return 0;
    if (place < middle) end = middle;
    else start = middle;
  }
  const before = pathLength(view, span.order, start, end);
  joinAll(view, span, start, end, 1);
  return (1 - WORTHWHILE) * before - pathLength(view, span.order, start, end);
}

export const untangleTask: Task<{ view: PointView; span: Records; ends: number[] }> = {
  name: 'untangle',
  open:
    ({ view, span, ends }) =>
    (block) => {
      const own = spanOf(span, ends[block - 1] ?? 0, ends[block]);
      const count = own.order.length;
      const pays = sum(TRIALS.map((share) => trialGain(view, own, share * count))) > 0;
      joinAll(view, own, 0, count, pays ? 1 : Math.max(SMALL, SMALL_SHARE * span.order.length));
    },
};

/** Puts points with equal keys back in input order. */
function restoreTies(span: Records, first: number, last: number): void {
  const { order, keys, keyWords } = span;
  for (let start = first, stop = Math.min(last, order.length - 1); start < stop; start++) {
    // The low words alone rule out nearly every tie.
    if (keys[start * keyWords] !== keys[(start + 1) * keyWords]) continue;
    if (start > 0 && isTie(span, start - 1, start)) continue;
    const end = endOfTie(span, start);
    if (order[start] > order[end - 1]) reverseWords(order, start, end, 1);
    start = end - 1;
  }
}

export const tiesTask: PassTask<Records> = { name: 'ties', open: (job) => inBlocks(job, restoreTies) };

/** Where the subtrees of up to `size` points end. One that has a single key may be larger. */
function endsOfParts(span: Records, start: number, end: number, size: number): number[] {
  const middle = end - start > size ? middleOf(span, start, end) : end;
  return middle === end
    ? [end]
    : [...endsOfParts(span, start, middle, size), ...endsOfParts(span, middle, end, size)];
}

export function* untangle(threads: Threads, view: PointView, span: Records): Steps {
  const count = span.order.length;
  const size = Math.max(PART, count / 64);
  const ends = endsOfParts(span, 0, count, size);
  yield* threads.run({ task: untangleTask, args: { view, span, ends }, blocks: ends.length });
  joinAll(view, span, 0, count, size);
  yield* pass(threads, tiesTask, span, count);
}
