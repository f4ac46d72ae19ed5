// A curve is continuous over its whole grid, but points that fill only part of it, such as a road at a slant,
// are left and met again in the wrong direction. This turns blocks of the curve round where that is shorter.
import type { Records } from '../cpu/records.js';
import type { PointView } from '../points/layout.js';
import type { Steps, Task, Threads } from '../threads/steps.js';
import { endOfTie, isTie, middleOf, reverse, spanOf } from './span.js';
import { BLOCK, inBlocks, type PassTask, pass } from './steps.js';

/** Inside a block of up to this many points, the work is done only while it pays. */
const SMALL = 256;
/** The same for a block of this share of all points, since each join reads points that are in no cache. */
const SMALL_SHARE = 2 ** -11;
/** It pays if it takes this share off the steps, as it does on lines and does not on surfaces. */
const WORTHWHILE = 0.25;
/** The most small blocks passed over between two trials. */
const MAX_PAUSE = 256;
/** The step between two halves is final, while those at their outer ends may yet change. */
const INNER_WEIGHT = 2;

function distance({ dims, stride, arrays, offsets }: PointView, a: number, b: number): number {
  let sum = 0;
  for (let axis = 0; axis < dims; axis++) {
    const array = arrays[axis];
    const step = array[offsets[axis] + a * stride] - array[offsets[axis] + b * stride];
    sum += step * step;
  }
  return Math.sqrt(sum);
}

/** What turning a block round adds to the step into it. */
function turnAtStart(view: PointView, order: Uint32Array, start: number, end: number): number {
  if (start === 0) return 0;
  return distance(view, order[start - 1], order[end - 1]) - distance(view, order[start - 1], order[start]);
}

function turnAtEnd(view: PointView, order: Uint32Array, start: number, end: number): number {
  if (end === order.length) return 0;
  return distance(view, order[start], order[end]) - distance(view, order[end - 1], order[end]);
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
  const turnFirst = turnAtStart(view, order, start, middle);
  const turnSecond = turnAtEnd(view, order, middle, end);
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

/** Works up the binary tree of the keys. */
function untangleTree(view: PointView, span: Records, small: number): void {
  const { order } = span;
  let pause = 0.25;
  let toPass = 0;

  function visit(start: number, end: number, isSmall: boolean): void {
    if (end - start < 2) return;
    if (!isSmall && end - start <= small) {
      if (toPass-- > 0) return;
      const before = pathLength(view, order, start, end);
      visit(start, end, true);
      const pays = pathLength(view, order, start, end) < (1 - WORTHWHILE) * before;
      // One block may be in order by luck, so the pauses start after the second miss.
      pause = pays ? 0.25 : Math.min(2 * pause, MAX_PAUSE);
      toPass = Math.floor(pause);
      return;
    }
    const middle = middleOf(span, start, end);
    if (middle === end) return;
    visit(start, middle, isSmall);
    visit(middle, end, isSmall);
    join(view, span, start, middle, end);
  }

  visit(0, order.length, false);
}

export const untangleTask: Task<{ view: PointView; span: Records; starts: number[] }> = {
  name: 'untangle',
  open({ view, span, starts }) {
    const small = Math.max(SMALL, Math.floor(SMALL_SHARE * span.order.length));
    return (block) => untangleTree(view, spanOf(span, starts[block], starts[block + 1]), small);
  },
};

/** Puts points with equal keys back in input order. */
function restoreTies(span: Records, first: number, last: number): void {
  const { order } = span;
  const stop = Math.min(last, order.length - 1);
  let start = first;
  while (start > 0 && start < stop && isTie(span, start - 1, start)) start++;
  for (; start < stop; start++) {
    if (!isTie(span, start, start + 1)) continue;
    const end = endOfTie(span, start);
    if (order[start] > order[start + 1]) order.subarray(start, end).reverse();
    start = end - 1;
  }
}

export const tiesTask: PassTask<Records> = { name: 'ties', open: (job) => inBlocks(job, restoreTies) };

export function* untangle(threads: Threads, view: PointView, span: Records): Steps {
  const count = span.order.length;
  const starts = [0];
  const joins: [number, number, number][] = [];
  const split = (start: number, end: number): void => {
    const middle = end - start > Math.max(BLOCK, count / 64) ? middleOf(span, start, end) : end;
    if (middle === end) return void starts.push(end);
    split(start, middle);
    split(middle, end);
    joins.push([start, middle, end]);
  };
  split(0, count);
  yield* threads.run({ task: untangleTask, args: { view, span, starts }, blocks: starts.length - 1 });
  for (const [start, middle, end] of joins) join(view, span, start, middle, end);
  yield* pass(threads, tiesTask, span, count);
}
