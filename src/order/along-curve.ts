// The order without chunks: a sort along the continuous curve, and then of each crowded cell on its own bounds.
import { findBounds } from '../cpu/bounds.js';
import { sortRecords } from '../cpu/sort.js';
import { sortSteps } from '../cpu/steps.js';
import type { Bounds } from '../curve/box.js';
import type { SortJob, SortResult } from '../points/jobs.js';
import { coordinate, type PointView } from '../points/layout.js';
import { medianClasses, outlierClasses } from './classes.js';
import { curveSort, FEW } from './keying.js';
import { isValid, pick } from './pick.js';
import { endOfTie, findTie, reverse, type SortedSpan } from './span.js';
import { untangle } from './untangle.js';

/** The place in the order that the work has reached, or a sort for the backend to do. */
export type Step = number | SortJob;

/** Some points in order. */
export interface Path {
  order: Uint32Array;
  bounds: Bounds;
  /** The sort whose keys, in this order, tell where the points are nearly as well as their positions do; if there is one. */
  sort?: SortJob;
}

/** One array holds the body of the cloud, then far outliers, and from place `valid` on the invalid points. */
export interface Paths {
  order: Uint32Array;
  body: Path;
  valid: number;
}

/** More points than this in one cell are sorted again. */
const CROWD = 16;
/** A cell of fewer points than this is not worth a trip to another backend. */
const MANY = 1 << 17;
/** After this many sorts in a row that leave most points in one cell, they are split at the median. */
const MAX_STALLS = 3;

function* sortClasses(keys: Uint32Array): Generator<Step, SortResult> {
  const order = new Uint32Array(keys.length);
  for (const _ of sortRecords({ keyWords: 1, keys, order }, 2)) yield 0;
  return { keys, order };
}

/** Takes points that were sorted as a copy back to their own indices. */
function spanOf(order: Uint32Array, start: number, indices: Uint32Array, sorted: SortResult): SortedSpan {
  const count = indices.length;
  for (let i = 0; i < count; i++) order[start + i] = indices[sorted.order[i]];
  return { order, start, end: start + count, keys: sorted.keys, keyWords: sorted.keys.length / count };
}

/** Sorts the points from `start` to `end`, which are valid and in input order, on their own bounds. */
function* sortAgain(
  view: PointView,
  order: Uint32Array,
  start: number,
  end: number,
  stalls: number,
): Generator<Step, void> {
  const indices = order.slice(start, end);
  const part = pick(view, indices);
  const bounds = findBounds(part);
  let sorted: SortResult;
  if (part.count >= FEW && stalls >= MAX_STALLS) {
    sorted = yield* sortClasses(medianClasses(part, bounds));
  } else {
    const job = curveSort(part, bounds);
    if (part.count >= MANY) yield job;
    else Array.from(sortSteps(job));
    sorted = job.out;
  }
  yield* settle(view, spanOf(order, start, indices, sorted), stalls);
}

function allCoincide(view: PointView, order: Uint32Array, start: number, end: number): boolean {
  return view.arrays.every((_, axis) => {
    const value = coordinate(view, order[start], axis);
    for (let i = start + 1; i < end; i++) if (coordinate(view, order[i], axis) !== value) return false;
    return true;
  });
}

/** Untangles a span, and sorts its crowded cells again. Returns whether there were any. */
function* settle(view: PointView, span: SortedSpan, stalls: number): Generator<Step, boolean> {
  const { order } = span;
  yield* untangle(view, span);
  let isCrowded = false;
  for (let start = findTie(span, span.start); start < span.end - 1; ) {
    const end = endOfTie(span, start);
    if (order[start] > order[start + 1]) reverse(span, start, end);
    const isMost = 2 * (end - start) > span.end - span.start;
    if ((end - start > CROWD || isMost) && !allCoincide(view, order, start, end)) {
      isCrowded = true;
      yield* sortAgain(view, order, start, end, isMost ? stalls + 1 : 0);
    }
    start = findTie(span, end);
  }
  return isCrowded;
}

/** There must be a point. */
export function* alongCurve(view: PointView): Generator<Step, Paths> {
  let bounds = findBounds(view);
  // Far outliers go last, so that the body gets the order that it would have without them.
  const classes = outlierClasses(view, bounds);
  const byClass = classes && (yield* sortClasses(classes)).order;
  const indices = classes && byClass?.slice(0, classes.indexOf(1));
  const points = indices ? pick(view, indices) : view;
  if (indices) bounds = findBounds(points);
  const sort = curveSort(points, bounds);
  yield sort;

  const order = byClass ?? sort.out.order;
  if (indices) spanOf(order, 0, indices, sort.out);
  let valid = view.count;
  while (valid > 0 && !isValid(view, order[valid - 1])) valid--;
  const end = indices?.length ?? valid;
  const body: Path = { order: order.subarray(0, end), bounds };
  const { keys } = sort.out;
  const isCrowded =
    end > 0 &&
    (yield* settle(view, { order: body.order, start: 0, end, keys, keyWords: sort.curve.keyWords }, 0));
  if (!isCrowded && sort.view === points) body.sort = sort;
  if (end < valid) yield* sortAgain(view, order.subarray(0, valid), end, valid, 0);
  return { order, body, valid };
}
