// Sorts points along the continuous curve at every scale: far outliers and crowded cells get a grid of their own.
import { boundsSteps } from '../cpu/bounds.js';
import type { Records } from '../cpu/records.js';
import type { Bounds } from '../curve/box.js';
import type { CurveShape } from '../curve/shape.js';
import { invalidPoint } from '../points/faults.js';
import type { SortJob } from '../points/jobs.js';
import type { PointView } from '../points/layout.js';
import { copyArray } from '../threads/memory.js';
import { part, runSync, type Steps, type Threads } from '../threads/steps.js';
import { bodyBox, halfBox, splitByBox } from './classes.js';
import type { PositionJob } from './job.js';
import { FEW } from './keying.js';
import { isValid, pickSteps } from './pick.js';
import { endOfTie, isTie, spanOf } from './span.js';
import { BLOCK, inBlocks, type OrderBackend, type PassTask, pass, THIS_THREAD } from './steps.js';

/** Some valid points of `view`, and their part of the order. */
export interface Region {
  view: PointView;
  order: Uint32Array;
  /** For `detailOrder`, by place: how deep in the curve's tree a point parts from the one before. */
  depths?: Uint16Array;
}

export interface CrowdArgs {
  region: Region;
  span: Records;
  stalls: number;
}

/** Whether a block sorted any cell again, and the start of one that was too large for it. */
export interface Crowds {
  isSorted: boolean;
  large?: number;
}

/** What `spatialOrder` and `detailOrder` do differently. */
export interface Method {
  sortOf(threads: Threads, points: PointView, bounds: Bounds): Steps<SortJob>;
  /** Follows each sort, and leaves points with equal keys together and in input order. */
  finish(threads: Threads, region: Region, span: Records, sort: SortJob, bounds: Bounds): Steps;
  /** Hears that a region in `bounds` is in two parts, which meet at `place`. */
  onSplit?(region: Region, place: number, bounds: Bounds): void;
  onCoincident?(region: Region): void;
  /** Calls `sortCrowds` with this method. */
  crowdTask: PassTask<CrowdArgs, Crowds>;
}

export interface OrderContext extends OrderBackend {
  method: Method;
  /** As for `bodyBox`. */
  leastFar?: number;
}

/** One array holds the body of the cloud, from place `body` on far outliers, and from `valid` on invalid points. */
export interface CurveOrder {
  order: Uint32Array;
  body: number;
  valid: number;
  /** Of the valid points. */
  whole: Bounds;
  /** The body's keys, if they tell where its points are: not if it was turned, or a cell was sorted again. */
  keyed?: { curve: CurveShape; keys: Uint32Array };
}

/**
 * More points than this in one cell are sorted again; with fewer, the sort costs more than their order is worth.
 * That halves the diagonals of a scan that is half no-data values.
 */
const CROWD = 16;
/** After this many sorts in a row that leave most points in one cell, they are split at the median, to stay n log n. */
const MAX_STALLS = 3;

function partOf({ view, order, depths }: Region, start: number, end: number): Region {
  return { view, order: order.subarray(start, end), depths: depths?.subarray(start, end) };
}

function allCoincide({ view: { dims, stride, arrays, offsets }, order }: Region): boolean {
  for (let axis = 0; axis < dims; axis++) {
    const array = arrays[axis];
    const offset = offsets[axis];
    const value = array[offset + order[0] * stride];
    for (let i = 1; i < order.length; i++) if (array[offset + order[i] * stride] !== value) return false;
  }
  return true;
}

type Permutation = Record<'order' | 'places', Uint32Array>;

function renumber({ order, places }: Permutation, start: number, end: number): void {
  for (let i = start; i < end; i++) places[i] = order[places[i]];
}

export const renumberTask: PassTask<Permutation> = {
  name: 'renumber',
  open: (job) => inBlocks(job, renumber),
};

/** Gives `order` the order that was found for a copy of its points. It uses up `places`. */
function* permute(threads: Threads, order: Uint32Array, places: Uint32Array): Steps {
  yield* pass(threads, renumberTask, { order, places }, order.length);
  copyArray(order, places);
  threads.free(places);
}

/** Orders a region that is in input order, on its own bounds. Returns false if its points coincide. */
function* sortRegion(context: OrderContext, region: Region, stalls: number): Steps<boolean> {
  const { method, threads } = context;
  const { view, order } = region;
  if (allCoincide(region)) {
    method.onCoincident?.(region);
    return false;
  }
  const points = yield* pickSteps(threads, view, order);
  const bounds = yield* boundsSteps(points, threads);
  if (points.count >= FEW && stalls >= MAX_STALLS) {
    const halves = yield* splitByBox(threads, points, halfBox(points, bounds));
    threads.free(points.arrays[0]);
    yield* permute(threads, order, halves.order);
    method.onSplit?.(region, halves.inside, bounds);
    yield* sortRegion(context, partOf(region, 0, halves.inside), MAX_STALLS - 1);
    yield* sortRegion(context, partOf(region, halves.inside, order.length), MAX_STALLS - 1);
  } else {
    const sort = yield* method.sortOf(threads, points, bounds);
    yield* context.sort(sort);
    threads.free(points.arrays[0]);
    yield* permute(threads, order, sort.out.order);
    yield* finishSort(context, region, sort, bounds, stalls);
    threads.free(sort.out.keys);
  }
  return true;
}

function sortCrowd(
  context: OrderContext,
  { region, span, stalls }: CrowdArgs,
  start: number,
): Steps<boolean> {
  const end = endOfTie(span, start);
  const isMost = 2 * (end - start) > span.order.length;
  return sortRegion(context, partOf(region, start, end), isMost ? stalls + 1 : 0);
}

/** Sorts the crowded cells of the block from `first` to `last`. */
export function sortCrowds(method: Method, args: CrowdArgs, first: number, last: number): Crowds {
  const { span } = args;
  const count = span.order.length;
  // Among few points, a cell that holds most of them is crowded too.
  const crowd = Math.min(CROWD, Math.max(1, count >> 1));
  let isSorted = false;
  // A crowd holds two places of this stride. It belongs to the block that has the first of them.
  const stride = (crowd + 1) >> 1;
  for (let at = first; at < Math.min(last, count - stride); at += stride) {
    if (!isTie(span, at, at + stride) || (at > 0 && isTie(span, at - stride, at))) continue;
    let start = at;
    while (start > 0 && isTie(span, start - 1, at)) start--;
    if (start + crowd >= count || !isTie(span, start, start + crowd)) continue;
    if (at + BLOCK < count && isTie(span, at, at + BLOCK)) return { isSorted, large: start };
    if (runSync(sortCrowd({ ...THIS_THREAD, method }, args, start))) isSorted = true;
  }
  return { isSorted };
}

/** Returns whether any cell was sorted again. */
function* finishSort(
  context: OrderContext,
  region: Region,
  sort: SortJob,
  bounds: Bounds,
  stalls: number,
): Steps<boolean> {
  const { method, threads } = context;
  const { order } = region;
  const span = spanOf({ order, keys: sort.out.keys, keyWords: sort.curve.keyWords }, 0, order.length);
  yield* method.finish(threads, region, span, sort, bounds);
  const args = { region, span, stalls };
  const blocks = yield* pass(threads, method.crowdTask, args, order.length);
  let isCrowded = blocks.some(({ isSorted }) => isSorted);
  for (const { large } of blocks)
    if (large !== undefined && (yield* sortCrowd(context, args, large))) isCrowded = true;
  return isCrowded;
}

/** The cloud without its far outliers. */
interface CloudBody {
  points: PointView;
  bounds: Bounds;
  /** If there are outliers: the indices of `points`, and then of the rest. */
  order?: Uint32Array;
}

function* findBody({ threads, leastFar }: OrderContext, view: PointView, whole: Bounds): Steps<CloudBody> {
  const box = bodyBox(view, whole, leastFar);
  if (box) {
    const { order, inside, valid } = yield* splitByBox(threads, view, box);
    // In many dimensions, most points may be far out on some axis.
    if (valid > inside && valid - inside < inside / 3) {
      const points = yield* pickSteps(threads, view, order.subarray(0, inside));
      return { points, bounds: yield* boundsSteps(points, threads), order };
    }
  }
  return { points: view, bounds: whole };
}

/** Far outliers go last, so that the body gets the order that it would have without them. There must be a point. */
export function* alongCurve(
  context: OrderContext,
  { view, invalid }: PositionJob,
  depths?: Uint16Array,
): Steps<CurveOrder> {
  const { method, threads } = context;
  const whole = yield* part(0, 0.05, boundsSteps(view, threads));
  const { points, bounds, order: apart } = yield* part(0.05, 0.1, findBody(context, view, whole));
  const sort = yield* part(0.1, 0.1, method.sortOf(threads, points, bounds));
  yield* part(0.1, 0.8, context.sort(sort));
  if (apart) yield* part(0.8, 0.8, permute(threads, apart.subarray(0, points.count), sort.out.order));

  const order = apart ?? sort.out.order;
  let valid = view.count;
  while (valid > 0 && !isValid(view, order[valid - 1])) valid--;
  if (valid < view.count && invalid === 'throw') throw invalidPoint({ view }, order[valid]);
  const body = Math.min(points.count, valid);
  const all = { view, order, depths };
  const isCrowded =
    body > 0 && (yield* part(0.8, 1, finishSort(context, partOf(all, 0, body), sort, bounds, 0)));
  if (body < valid) {
    method.onSplit?.(all, body, whole);
    yield* sortRegion(context, partOf(all, body, valid), 0);
  }
  const keyed = !isCrowded && sort.view === points ? { curve: sort.curve, keys: sort.out.keys } : undefined;
  return { order, body, valid, whole, keyed };
}
