// One point of each cube. A sort by a hash of the cubes brings each one's points together, at any range and size.
import { show } from '../base/checks.js';
import { invalidPoint } from '../points/faults.js';
import { type Points, type PointView, viewPoints } from '../points/layout.js';
import { planStaging, STAGING_LENGTH, stagePoints } from '../points/staging.js';
import { copySteps } from '../threads/memory.js';
import { part, type Steps } from '../threads/steps.js';
import { type PositionJob, type PositionOptions, positionJob } from './job.js';
import { shapeOf, sortOn } from './keying.js';
import { partition } from './partition.js';
import { BATCH, gatherPoints } from './pick.js';
import { inBlocks, type OrderBackend, type PassTask, pass, runCall, THIS_THREAD } from './steps.js';

export interface ThinOptions extends PositionOptions {
  /** The side of a cube, in the units of the positions: positive and finite. */
  cell: number;
}

export interface ThinJob extends PositionJob {
  cell: number;
}

/** What becomes of a point, unless it is dropped, which is 0. */
const KEPT = 1;
const INVALID = 2;

export function thinJob(call: string, points: Points, options: ThinOptions): ThinJob {
  const job = positionJob(call, points, options ?? {}, ['cell']);
  const cell = options?.cell;
  if (Number.isFinite(cell) && cell > 0) return { ...job, cell };
  const Fault = typeof cell === 'number' ? RangeError : TypeError;
  throw new Fault(`cell must be a positive, finite number, the side of a cube, got ${show(cell)}`);
}

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

function hashOfDouble(value: number): number {
  double[0] = value;
  return halves[0] ^ Math.imul(halves[1], 0x85ebca6b);
}

interface CubeArgs {
  view: PointView;
  cell: number;
  /** By input index, and after the sort by place. */
  hashes: Uint32Array;
  fates: Uint16Array;
}

function hashCubes({ view, cell, hashes, fates }: CubeArgs, first: number, end: number): void {
  hashes.fill(0, first, end);
  fates.fill(0, first, end);
  const values = new Float64Array(STAGING_LENGTH);
  const staging = planStaging(view, values.length);
  for (let start = first; start < end; start += staging.size) {
    const count = Math.min(staging.size, end - start);
    stagePoints(view, staging, start, count, values);
    for (let axis = 0; axis < view.dims; axis++) {
      for (let i = start, at = axis * staging.axisStep; i < start + count; i++, at += staging.stride) {
        const cube = Math.floor(values[at] / cell);
        let word = cube | 0;
        if (word !== cube) {
          word = hashOfDouble(Number.isFinite(cube) ? cube : values[at]);
          if (!Number.isFinite(values[at])) fates[i] = INVALID;
        }
        const hash = Math.imul(hashes[i] ^ word, 0x9e3779b1);
        hashes[i] = hash ^ (hash >>> 15);
      }
    }
  }
}

export const hashTask: PassTask<CubeArgs> = { name: 'hashCubes', open: (job) => inBlocks(job, hashCubes) };

/**
 * Turns `count` points, in columns `BATCH` apart, into their cubes, and fills two more columns. The first has a bit
 * for each axis whose cube's number overflows, where the coordinate stands in for it. The second has the square of
 * the distance from the centre, times a power of two that keeps it in range.
 */
function measureCubes(columns: Float64Array, dims: number, count: number, cell: number): void {
  const zoom = 2 ** Math.min(1000, -Math.ceil(Math.log2(cell)));
  const side = cell * zoom;
  const [overflows, squares] = [dims * BATCH, (dims + 1) * BATCH];
  columns.fill(0, overflows);
  for (let axis = 0; axis < dims; axis++) {
    for (let i = 0; i < count; i++) {
      const value = columns[axis * BATCH + i];
      const cube = Math.floor(value / cell);
      if (Number.isFinite(cube)) {
        const offset = value * zoom - (cube + 0.5) * side;
        columns[axis * BATCH + i] = cube;
        columns[squares + i] += offset * offset;
      } else {
        columns[overflows + i] += 2 ** axis;
      }
    }
  }
}

/** The cubes that share a hash, seldom more than one, each with the best of its points so far. */
class OpenCubes {
  /** For each cube, a row of the columns of `measureCubes`, and then the point's index. */
  #rows: Float64Array;
  #used = 0;
  readonly #dims: number;

  constructor(dims: number) {
    this.#dims = dims;
    this.#rows = new Float64Array(dims + 3);
  }

  /** Points must come in input order. */
  offer(columns: Float64Array, i: number, index: number): void {
    const square = this.#dims + 1;
    for (let row = 0; row < this.#used; row += square + 2) {
      const rows = this.#rows;
      let axis = 0;
      while (axis < square && rows[row + axis] === columns[axis * BATCH + i]) axis++;
      if (axis < square) continue;
      if (columns[square * BATCH + i] < rows[row + square]) {
        rows[row + square] = columns[square * BATCH + i];
        rows[row + square + 1] = index;
      }
      return;
    }
    if (this.#used === this.#rows.length) this.#rows = Float64Array.of(...this.#rows, ...this.#rows);
    for (let axis = 0; axis <= square; axis++) this.#rows[this.#used++] = columns[axis * BATCH + i];
    this.#rows[this.#used++] = index;
  }

  close(fates: Uint16Array): void {
    for (; this.#used > 0; this.#used -= this.#dims + 3) fates[this.#rows[this.#used - 1] | 0] ||= KEPT;
  }
}

/** Keeps the best point of each cube whose hash starts in the block. */
function chooseInCubes(args: CubeArgs & { order: Uint32Array }, first: number, last: number): void {
  const { view, cell, hashes, fates, order } = args;
  const columns = new Float64Array((view.dims + 2) * BATCH);
  const cubes = new OpenCubes(view.dims);
  const nextHash = (from: number): number => {
    let place = from;
    while (place > 0 && place < order.length && hashes[place] === hashes[place - 1]) place++;
    return place;
  };
  if (first > 0 && hashes[first - 1] === hashes[last - 1]) return;
  for (let start = nextHash(first), end = nextHash(last); start < end; start += BATCH) {
    const indices = order.subarray(start, Math.min(start + BATCH, end));
    gatherPoints(view, indices, columns, BATCH);
    measureCubes(columns, view.dims, indices.length, cell);
    for (let i = 0; i < indices.length; i++) {
      cubes.offer(columns, i, indices[i]);
      if (start + i + 1 === end || hashes[start + i] !== hashes[start + i + 1]) cubes.close(fates);
    }
  }
}

export const chooseTask: PassTask<CubeArgs & { order: Uint32Array }> = {
  name: 'chooseInCubes',
  open: (job) => inBlocks(job, chooseInCubes),
};

export function* thinSteps({ view, invalid, cell }: ThinJob, backend: OrderBackend): Steps<Uint32Array> {
  const { threads } = backend;
  const { count } = view;
  if (count === 0) return new Uint32Array();
  const hashes = threads.allocate(Uint32Array, count);
  const fates = threads.allocate(Uint16Array, count);
  yield* part(0, 0.2, pass(threads, hashTask, { view, cell, hashes, fates }, count));
  const sort = sortOn(threads, {
    curve: shapeOf([32]),
    view: viewPoints(hashes, 1),
    grid: { kind: 'cells' },
  });
  yield* part(0.2, 0.5, backend.sort(sort));
  const { keys, order } = sort.out;
  yield* part(0.5, 0.9, pass(threads, chooseTask, { view, cell, hashes: keys, fates, order }, count));
  const [dropped, valid] = yield* part(
    0.9,
    1,
    partition(threads, { classes: fates, classCount: 3, target: order }),
  );
  if (valid < count && invalid === 'throw') throw invalidPoint({ view }, order[valid]);
  return yield* copySteps(new Uint32Array(valid - dropped), order.subarray(dropped, valid));
}

/**
 * Keeps one point of each occupied cube `floor(position / cell)`, taken in f64: the nearest to the cube's centre, and
 * of those the first. Returns their input indices, ascending. Tiles that are thinned apart agree, and no release will
 * change the result. `points` is interleaved, or `{ columns }`, and any array holds positions. A point with NaN or
 * infinity is a `RangeError`, or is dropped if `invalid` is `'last'`.
 */
export function thin(points: Points, options: ThinOptions): Uint32Array {
  const job = thinJob('thin', points, options);
  return runCall(thinSteps(job, THIS_THREAD), job.view.count, options);
}
