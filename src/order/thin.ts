// One point of each cube. A sort by the cubes' numbers brings the points of each together.
import { show } from '../base/checks.js';
import { boundsSteps } from '../cpu/bounds.js';
import type { Records } from '../cpu/records.js';
import { sortRecordSteps } from '../cpu/threaded-sort.js';
import type { Bounds } from '../curve/box.js';
import { invalidPoint } from '../points/faults.js';
import { coordinate, type Points, type PointView } from '../points/layout.js';
import { finishSteps } from '../points/progress.js';
import { planStaging, STAGING_LENGTH, stagePoints } from '../points/staging.js';
import { part, type Steps } from '../threads/steps.js';
import { type PositionJob, type PositionOptions, positionJob } from './job.js';
import { BATCH } from './pick.js';
import { endOfTie, isTie } from './span.js';
import { BLOCK, inBlocks, type OrderBackend, type PassTask, pass, THIS_THREAD } from './steps.js';

export interface ThinOptions extends PositionOptions {
  /** The side of a cube, in the units of the positions: positive and finite. */
  cell: number;
}

export interface ThinJob extends PositionJob {
  cell: number;
}

/** The cubes in the points' bounds, numbered in rows. */
interface CubeGrid {
  firsts: number[];
  strides: number[];
  keyBits: number;
}

interface CubeArgs extends Records {
  view: PointView;
  cell: number;
  /** Without it, as beside a far outlier, a key is a hash that several cubes may share. */
  grid?: CubeGrid;
  /** By index: the square of the distance from the cube's centre, or NaN for an invalid point. */
  squares: Float64Array;
  /** By index: 1 for a point that is kept. */
  kept: Uint8Array;
}

export function thinJob(call: string, points: Points, options: ThinOptions): ThinJob {
  const job = positionJob(call, points, options ?? {}, ['cell']);
  const cell = options?.cell;
  if (Number.isFinite(cell) && cell > 0) return { ...job, cell };
  const Fault = typeof cell === 'number' ? RangeError : TypeError;
  throw new Fault(`cell must be a positive, finite number, the side of a cube, got ${show(cell)}`);
}

/** Undefined if a double cannot count the cubes. */
function cubeGrid({ min, max }: Bounds, cell: number): CubeGrid | undefined {
  const firsts = min.map((low) => Math.floor(low / cell));
  const strides = [1];
  for (const [axis, first] of firsts.entries())
    strides.push(strides[axis] * (Math.floor(max[axis] / cell) - first + 1));
  const cubes = strides[firsts.length];
  return cubes < 2 ** 53 ? { firsts, strides, keyBits: (cubes - 1).toString(2).length } : undefined;
}

/** Where a cube's number overflows, each coordinate has a cube of its own, so this gives the coordinate. */
function cubeOrValue(value: number, cell: number): number {
  const cube = Math.floor(value / cell);
  return Number.isFinite(cube) ? cube + 0 : value;
}

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

function mix(hash: number, value: number): number {
  double[0] = value;
  const high = Math.imul(hash ^ halves[1], 0x85ebca6b);
  const both = Math.imul(high ^ (high >>> 15) ^ halves[0], 0x9e3779b1);
  return both ^ (both >>> 15);
}

let staged: Float64Array | undefined;

/** Fills the keys and the squares. Returns the first invalid point, if there is one. */
function keyCubes(args: CubeArgs, first: number, end: number): number | undefined {
  const { view, cell, grid, keys, keyWords, squares, kept } = args;
  staged ??= new Float64Array(STAGING_LENGTH);
  const values = staged;
  const staging = planStaging(view, values.length);
  const { dims } = view;
  const { stride, axisStep } = staging;
  const [firsts, strides] = [grid?.firsts, grid?.strides].map((list) => Float64Array.from(list ?? []));
  // A power of two changes no comparison, and keeps the squares in range.
  const zoom = 2 ** Math.min(1000, -Math.ceil(Math.log2(cell)));
  const side = cell * zoom;
  let invalid: number | undefined;
  for (let start = first; start < end; start += staging.size) {
    const count = Math.min(staging.size, end - start);
    stagePoints(view, staging, start, count, values);
    for (let i = 0; i < count; i++) {
      let key = 0;
      let square = 0;
      for (let axis = 0; axis < dims; axis++) {
        const value = values[i * stride + axis * axisStep];
        const cube = Math.floor(value / cell);
        const offset = grid || Number.isFinite(cube) ? value * zoom - (cube + 0.5) * side : 0 * value;
        square += offset * offset;
        key = grid ? key + (cube - firsts[axis]) * strides[axis] : mix(key, cubeOrValue(value, cell));
      }
      if (Number.isNaN(square)) {
        invalid ??= start + i;
        key = 0;
      }
      squares[start + i] = square;
      keys[(start + i) * keyWords] = key;
      if (keyWords > 1) keys[2 * (start + i) + 1] = key * 2 ** -32;
    }
  }
  kept.fill(0, first, end);
  return invalid;
}

export const cubeTask: PassTask<CubeArgs, number | undefined> = {
  name: 'cubes',
  open: (job) => inBlocks(job, keyCubes),
};

/** Keeps the best point of each key from place `first` to `end`. Returns how many. */
function keepByKey({ keys, keyWords, order, squares, kept }: CubeArgs, first: number, end: number): number {
  const own = new Float64Array(BATCH);
  let count = 0;
  let best = -1;
  let least = Infinity;
  for (let start = first; start < end; start += BATCH) {
    const stop = Math.min(start + BATCH, end);
    // In a loop of their own, many cache misses overlap.
    for (let i = start; i < stop; i++) own[i - start] = squares[order[i]];
    for (let i = start; i < stop; i++) {
      const square = own[i - start];
      if (square < least || (best < 0 && square === least)) {
        least = square;
        best = order[i];
      }
      const at = i * keyWords;
      if (i + 1 < end && keys[at] === keys[at + keyWords] && (keyWords < 2 || keys[at + 1] === keys[at + 3]))
        continue;
      if (best < 0) continue;
      kept[best] = 1;
      count++;
      best = -1;
      least = Infinity;
    }
  }
  return count;
}

function isSameCube({ view, cell }: CubeArgs, a: number, b: number): boolean {
  for (let axis = 0; axis < view.dims; axis++) {
    const [own, other] = [coordinate(view, a, axis), coordinate(view, b, axis)];
    const cube = Math.floor(own / cell);
    if (own !== other && !(Number.isFinite(cube) && cube === Math.floor(other / cell))) return false;
  }
  return true;
}

/** The same where keys are hashes, so that the points of a key must be compared. */
function keepByHash(args: CubeArgs, first: number, end: number): number {
  const { keys, order, squares, kept } = args;
  // The best point so far of each cube that has this hash: seldom more than one.
  const bests: number[] = [];
  let count = 0;
  for (let i = first, cubes = 0; i < end; i++) {
    const index = order[i];
    let cube = 0;
    if (!Number.isNaN(squares[index])) {
      while (cube < cubes && !isSameCube(args, bests[cube], index)) cube++;
      if (cube === cubes) bests[cubes++] = index;
      else if (squares[index] < squares[bests[cube]]) bests[cube] = index;
    }
    for (; cubes > 0 && (i + 1 === end || keys[i] !== keys[i + 1]); count++) kept[bests[--cubes]] = 1;
  }
  return count;
}

/** A block takes the keys that start in it. */
function keepBest(args: CubeArgs, first: number, last: number): number {
  if (first > 0 && isTie(args, first - 1, last - 1)) return 0;
  const start = first && endOfTie(args, first - 1);
  return (args.grid ? keepByKey : keepByHash)(args, start, endOfTie(args, last - 1));
}

export const keepTask: PassTask<CubeArgs, number> = { name: 'keep', open: (job) => inBlocks(job, keepBest) };

function* indicesOf(flags: Uint8Array, count: number): Steps<Uint32Array> {
  const indices = new Uint32Array(count);
  const add = (start: number, end: number, filled: number): number => {
    let at = filled;
    // Each index is written, and overwritten unless it is flagged, since a branch would be mispredicted.
    for (let i = start; i < end && at < count; at += flags[i++]) indices[at] = i;
    return at;
  };
  for (let start = 0, filled = 0; filled < count; start += BLOCK) {
    filled = add(start, Math.min(start + BLOCK, flags.length), filled);
    yield filled / count;
  }
  return indices;
}

export function* thinSteps({ view, invalid, cell }: ThinJob, { threads }: OrderBackend): Steps<Uint32Array> {
  const { count } = view;
  if (count === 0) return new Uint32Array();
  const grid = cubeGrid(yield* part(0, 0.05, boundsSteps(view, threads)), cell);
  const keyBits = grid?.keyBits ?? 32;
  const keyWords = Math.ceil(keyBits / 32);
  const args: CubeArgs = {
    view,
    cell,
    grid,
    keyWords,
    keys: threads.allocate(Uint32Array, count * keyWords),
    order: threads.allocate(Uint32Array, count),
    squares: threads.allocate(Float64Array, count),
    kept: threads.allocate(Uint8Array, count),
  };
  const bad = (yield* part(0.05, 0.4, pass(threads, cubeTask, args, count))).find(
    (index) => index !== undefined,
  );
  if (bad !== undefined && invalid === 'throw') throw invalidPoint({ view }, bad);
  yield* part(0.4, 0.7, sortRecordSteps({ keyWords, keys: args.keys, order: args.order }, keyBits, threads));
  const counts = yield* part(0.7, 0.95, pass(threads, keepTask, args, count));
  return yield* part(
    0.95,
    1,
    indicesOf(
      args.kept,
      counts.reduce((sum, own) => sum + own),
    ),
  );
}

/**
 * Keeps one point of each occupied cube `floor(position / cell)`, taken in f64: the nearest to the cube's centre, and
 * of those the first. Returns their input indices, ascending. Tiles that are thinned apart agree, and no release will
 * change the result. `points` is interleaved, or `{ columns }`, and any array holds positions. A point with NaN or
 * infinity is a `RangeError`, or is dropped if `invalid` is `'last'`.
 */
export function thin(points: Points, options: ThinOptions): Uint32Array {
  const job = thinJob('thin', points, options);
  return finishSteps(thinSteps(job, THIS_THREAD), job.view.count, options);
}
