// One point of each cube. A sort brings the points of each together, with the nearest to its centre first.
import { show } from '../base/checks.js';
import { boundsSteps } from '../cpu/bounds.js';
import type { Records } from '../cpu/records.js';
import { sortRecordSteps } from '../cpu/threaded-sort.js';
import { invalidPoint } from '../points/faults.js';
import type { Points, PointView } from '../points/layout.js';
import { finishSteps } from '../points/progress.js';
import { planStaging, STAGING_LENGTH, stagePoints } from '../points/staging.js';
import { part, type Steps } from '../threads/steps.js';
import { type Cubes, cubesIn, isSameCube, keyPoints, squareAt } from './cubes.js';
import { type PositionJob, type PositionOptions, positionJob } from './job.js';
import { endOfTie, isTie } from './span.js';
import { BLOCK, inBlocks, type OrderBackend, type PassTask, pass, THIS_THREAD } from './steps.js';
import { sum } from './vectors.js';

export interface ThinOptions extends PositionOptions {
  /** The side of a cube, in the units of the positions: positive and finite. */
  cell: number;
}

export interface ThinJob extends PositionJob {
  cell: number;
}

interface CubeArgs extends Records {
  view: PointView;
  cubes: Cubes;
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

let staged: Float64Array | undefined;

/** Returns how many of the points are invalid. */
function keyBlock({ view, cubes, keys, keyWords, kept }: CubeArgs, first: number, end: number): number {
  staged ??= new Float64Array(STAGING_LENGTH);
  const staging = planStaging(view, staged.length);
  let invalid = 0;
  for (let start = first; start < end; start += staging.size) {
    const count = Math.min(staging.size, end - start);
    stagePoints(view, staging, start, count, staged);
    invalid += keyPoints(cubes, view.dims, staged, staging, keys.subarray(start * keyWords), count);
  }
  kept.fill(0, first, end);
  return invalid;
}

export const cubeTask: PassTask<CubeArgs, number> = { name: 'cubes', open: (job) => inBlocks(job, keyBlock) };

/** Keeps the best point of each cube among some with one key, by their positions. Returns how many. */
function keepExactly({ view, cubes, order, kept }: CubeArgs, start: number, end: number): number {
  // Seldom more than one.
  const bests = [order[start]];
  for (let i = start + 1; i < end; i++) {
    const index = order[i];
    let at = 0;
    while (at < bests.length && !isSameCube(cubes, view, bests[at], index)) at++;
    if (at === bests.length || squareAt(cubes, view, index) < squareAt(cubes, view, bests[at]))
      bests[at] = index;
  }
  for (const index of bests) kept[index] = 1;
  return bests.length;
}

/** Keeps the best point of each cube that starts in the block. Returns how many. */
function keepBlock(args: CubeArgs, first: number, end: number): number {
  const { cubes, keys, keyWords, order, kept } = args;
  let count = 0;
  for (let i = first; i < end; i++) {
    const at = i * keyWords;
    const isLater = i > 0 && (keys[at] ^ keys[at - keyWords]) >>> cubes.distanceBits === 0;
    if (isLater && (keyWords < 2 || keys[at + 1] === keys[at - 1])) continue;
    if (i + 1 < order.length && isTie(args, i, i + 1)) {
      count += keepExactly(args, i, endOfTie(args, i));
    } else {
      kept[order[i]] = 1;
      count++;
    }
  }
  return count;
}

export const keepTask: PassTask<CubeArgs, number> = { name: 'keep', open: (job) => inBlocks(job, keepBlock) };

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
  const cubes = cubesIn(yield* part(0, 0.05, boundsSteps(view, threads)), cell);
  const keyWords = Math.ceil(cubes.keyBits / 32);
  const keys = threads.allocate(Uint32Array, count * keyWords);
  const order = threads.allocate(Uint32Array, count);
  const args = { view, cubes, keyWords, keys, order, kept: threads.allocate(Uint8Array, count) };
  const valid = count - sum(yield* part(0.05, 0.4, pass(threads, cubeTask, args, count)));
  yield* part(0.4, 0.85, sortRecordSteps({ keyWords, keys, order }, cubes.keyBits, threads));
  if (valid < count && invalid === 'throw') throw invalidPoint({ view }, order[valid]);
  const counts = yield* part(0.85, 0.95, pass(threads, keepTask, args, valid));
  return yield* part(0.95, 1, indicesOf(args.kept, sum(counts)));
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
