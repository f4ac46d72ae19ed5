// Levels of detail. Each key bit halves the blocks of the curve, and the first point of every block is a sample.

import type { Records } from '../cpu/records.js';
import { type Bounds, zoomedExtents } from '../curve/box.js';
import { type CurveShape, levelsOf } from '../curve/shape.js';
import type { Points } from '../points/layout.js';
import { finishSteps } from '../points/progress.js';
import { unshare } from '../threads/memory.js';
import { part, type Steps } from '../threads/steps.js';
import { alongCurve, type Method, sortCrowds } from './along-curve.js';
import { type PositionJob, type PositionOptions, positionJob } from './job.js';
import { curveSort, finestCurve, type GridChoice } from './keying.js';
import { partition } from './partition.js';
import { inBlocks, type OrderBackend, type PassTask, pass, THIS_THREAD } from './steps.js';
import { norm } from './vectors.js';

export interface DetailLevel {
  /** The level ends before this place of the order. */
  end: number;
  /** Every valid point is within this distance of one of the first `end`, in the units of the positions. */
  spacing: number;
}

export interface DetailOrder {
  /** `order[i]` is the input index of the i-th point. */
  order: Uint32Array;
  /** Coarsest first. Each at most doubles the points before it, and the last ends at the count. */
  levels: DetailLevel[];
}

// The sides of every grid are powers of two, so blocks of all grids are on one scale. A block at depth
// `dims * octave + halved` is a cube of side `2 ** (TOP - octave)`, cut in half on `halved` of its axes.
const TOP = 1026;
const OCTAVES = 2140;
/** Covers the rounding of positions to cells. */
const MARGIN = 1 + 2 ** -20;

/** The depth of a point that coincides with the one before. */
function lastDepth(dims: number): number {
  return Math.min(dims * OCTAVES, 0xffff);
}

/** The least integer for which `2 ** exponent` is more than `value`. */
function exponentAbove(value: number): number {
  const guess = Math.round(Math.log2(value));
  return 2 ** guess > value ? guess : guess + 1;
}

/** The depth of the smallest cube that holds `bounds`. */
function depthOf(bounds: Bounds): number {
  const { zoom, extents } = zoomedExtents(bounds);
  const exponent = exponentAbove(Math.max(...extents)) - (exponentAbove(zoom) - 1);
  return Math.min(extents.length * (TOP - exponent), lastDepth(extents.length));
}

function binaryGrid(bounds: Bounds): GridChoice {
  const { zoom, extents } = zoomedExtents(bounds);
  const top = exponentAbove(Math.max(...extents) || 1);
  const halvings = extents.map((extent) => top - exponentAbove(extent));
  return (keyBits) => {
    const curve = finestCurve(halvings, keyBits);
    const scale = 2 ** (levelsOf(curve) - top);
    const axes = bounds.min.map((min, axis) =>
      extents[axis] ? { zoom, origin: min * zoom, scale } : { zoom: 0, origin: 0, scale: 0 },
    );
    return { curve, grid: { kind: 'f64', axes } };
  };
}

/** By the length of the difference of two keys, in bits: the depth of the smallest block that holds both. */
function depthTable({ dims, bits, keyBits }: CurveShape, root: number): number[] {
  const table: number[] = [];
  let depth = root + dims * Math.max(...bits);
  for (let level = 0; table.length <= keyBits; level++, depth -= dims) {
    // An axis that has no bit at a level is short enough to count as halved.
    const active = bits.filter((width) => width > level).length;
    for (let bit = level ? 1 : 0; bit <= active; bit++) table.push(Math.min(depth - bit, lastDepth(dims)));
  }
  return table;
}

interface DepthArgs extends Records {
  table: number[];
  depths: Uint16Array;
}

function findDepths({ keys, keyWords, table, depths }: DepthArgs, start: number, end: number): void {
  for (let i = Math.max(1, start); i < end; i++) {
    const low = keys[i * keyWords] ^ keys[(i - 1) * keyWords];
    const high = keyWords > 1 ? keys[2 * i + 1] ^ keys[2 * i - 1] : 0;
    depths[i] = table[high ? 64 - Math.clz32(high) : 32 - Math.clz32(low)];
  }
}

export const depthTask: PassTask<DepthArgs> = { name: 'depths', open: (job) => inBlocks(job, findDepths) };

export const DETAIL: Method = {
  // biome-ignore lint/correctness/useYield: this method needs no stage before its sort
  *sortOf(threads, points, bounds) {
    return curveSort(threads, points, binaryGrid(bounds));
  },
  *finish(threads, { depths }, span, { curve }, bounds) {
    const table = depthTable(curve, depthOf(bounds));
    yield* pass(threads, depthTask, { ...span, table, depths: depths as Uint16Array }, span.order.length);
  },
  onSplit: ({ depths }, place, bounds) => depths?.fill(depthOf(bounds), place, place + 1),
  onCoincident: ({ view, depths }) => depths?.fill(lastDepth(view.dims), 1),
  crowdTask: {
    name: 'detailCrowds',
    open: (job) => inBlocks(job, (...block) => sortCrowds(DETAIL, ...block)),
  },
};

/** The longest diagonal of a block at `depth`, within a box whose `extents` are in falling order. */
function diagonalAt(depth: number, extents: number[]): number {
  const dims = extents.length;
  if (depth === dims * OCTAVES) return 0;
  const exponent = TOP - Math.floor(depth / dims);
  const whole = dims - (depth % dims);
  const sides = extents.map((extent, i) => Math.min(extent, 2 ** (i < whole ? exponent : exponent - 1)));
  const [longest] = sides;
  return longest > 0 && longest < Infinity
    ? MARGIN * longest * norm(sides.map((side) => side / longest))
    : longest;
}

/** `ends` tells where the points of each depth end. */
function levelsFrom(ends: Uint32Array, count: number, { min, max }: Bounds): DetailLevel[] {
  const extents = max.map((high, axis) => high - min[axis]).sort((a, b) => b - a || 0);
  const levels: DetailLevel[] = [];
  let done = 0;
  // Until the points of a depth are in, each is only known to be in one block of that depth with an earlier point.
  const add = (end: number, spacing: number): void => {
    for (; done < end; done = Math.min(2 * done || 1, end)) if (done) levels.push({ end: done, spacing });
  };
  for (let depth = 0; depth < ends.length; depth++) {
    if (ends[depth] > done) add(ends[depth], diagonalAt(depth, extents));
  }
  add(count, 0);
  return [...levels, { end: count, spacing: 0 }];
}

export function* detailSteps(job: PositionJob, backend: OrderBackend): Steps<DetailOrder> {
  const { threads } = backend;
  const { count, dims } = job.view;
  if (count === 0) return { order: new Uint32Array(), levels: [] };
  const depths = threads.allocate(Uint16Array, count).fill(0, 0, 1);
  const {
    order: source,
    valid,
    whole,
  } = yield* part(0, 0.9, alongCurve({ ...backend, method: DETAIL }, job, depths));
  const target = threads.allocate(Uint32Array, count);
  const byDepth = { classes: depths.subarray(0, valid), classCount: lastDepth(dims) + 1, source, target };
  const ends = yield* part(0.9, 1, partition(threads, byDepth));
  target.set(source.subarray(valid), valid);
  return { order: yield* unshare(target), levels: levelsFrom(ends, count, whole) };
}

/**
 * An order from coarse to fine, for levels of detail: the first `end` points of each level are an even sample of the
 * whole, and each level runs along the curve. `points` is interleaved, or `{ columns }`, and any array holds positions.
 * The result is the same on every run and backend, but may improve between releases. A point with NaN or infinity is
 * a `RangeError`, unless `invalid` is `'last'`.
 */
export function detailOrder(points: Points, options: PositionOptions = {}): DetailOrder {
  const job = positionJob('detailOrder', points, options);
  return finishSteps(detailSteps(job, THIS_THREAD), job.view.count, options);
}
