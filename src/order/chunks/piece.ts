// A stretch of the order, copied as 30-bit cells to the kernels' memory, and the splits that work on it.
import { decodeRange } from '../../cpu/decode.js';
import type { Bounds } from '../../curve/box.js';
import { MAX_DIMS } from '../../curve/shape.js';
import { axes64 } from '../../points/grid.js';
import type { SortJob } from '../../points/jobs.js';
import type { PointView } from '../../points/layout.js';
import { CELL_BITS, shapeOf } from '../keying.js';
import { BATCH } from '../pick.js';
import { createKernels } from './kernels.js';
import { CELLS, FROM, type Kernels } from './plain-kernels.js';

/** The minima, and then the maxima. */
export type Box = number[];

/** Points on which a split is tried. */
const SAMPLE = 128;
/** The most points that the kernel walks. */
const WALK = 128;
/** A split is tried on each axis that has this share of the longest's extent, and at these shares of the runs. */
const LONG = 0.8;
const SHARES = [0.35, 0.49, 0.65];

export class Piece {
  readonly #view: PointView;
  readonly #kernels: Kernels;
  /** The word at which the list of the points starts. A sample follows it, and spare room for both. */
  readonly #list: number;
  readonly #capacity: number;
  /** Where the path has come to. */
  #from: number[] = [];

  constructor(view: PointView, capacity: number) {
    this.#view = view;
    this.#capacity = capacity;
    this.#list = CELLS + view.dims * (capacity + 2) + 4;
    this.#kernels = createKernels(view.dims, this.#list + 2 * (capacity + SAMPLE) + 1);
  }

  #number(count: number): void {
    const list = this.#kernels.words.subarray(this.#list);
    for (let i = 0; i < count; i++) list[i] = i;
  }

  /** Takes the cells of a sort's keys. */
  loadKeys({ curve, out: { keys } }: SortJob, start: number, end: number): void {
    const count = end - start;
    const out = new Uint32Array(this.#kernels.words.buffer, 4 * CELLS);
    decodeRange({ curve, keys: keys.subarray(start * curve.keyWords), count, kernel: 'auto', out }, 0, count);
    this.#number(count);
  }

  /** Takes the points of `indices`, which lie in `bounds`. */
  loadPositions(indices: Uint32Array, bounds: Bounds): void {
    const { dims, stride, arrays, offsets } = this.#view;
    const { words } = this.#kernels;
    const axes = axes64(shapeOf(arrays.map(() => CELL_BITS)), bounds, 'uniform');
    for (let start = 0; start < indices.length; start += BATCH) {
      const end = Math.min(start + BATCH, indices.length);
      for (let axis = 0; axis < dims; axis++) {
        const { zoom, origin, scale } = axes[axis];
        const array = arrays[axis];
        const offset = offsets[axis];
        for (let i = start; i < end; i++) {
          words[CELLS + dims * i + axis] = (array[offset + indices[i] * stride] * zoom - origin) * scale;
        }
      }
    }
    this.#number(indices.length);
  }

  /** Gives the loaded `indices` their new order, which uses up the list. */
  store(indices: Uint32Array): void {
    const list = this.#kernels.words.subarray(this.#list, this.#list + indices.length);
    for (let i = 0; i < list.length; i++) list[i] = indices[list[i]];
    indices.set(list);
  }

  /** The cell of the point at a place. */
  cell(place: number): number[] {
    const { words } = this.#kernels;
    const { dims } = this.#view;
    const first = CELLS + dims * words[this.#list + place];
    const cell: number[] = new Array(dims);
    for (let axis = 0; axis < dims; axis++) cell[axis] = words[first + axis];
    return cell;
  }

  startFrom(cell: number[]): void {
    this.#from = cell;
  }

  /** The result starts with the box of these points, until a kernel runs again. */
  #measure(start: number, end: number): Int32Array {
    this.#kernels.measure(this.#view.dims, this.#list + start, this.#list + end);
    return this.#kernels.words;
  }

  box(start: number, end: number): Box {
    const words = this.#measure(start, end);
    const box: Box = new Array(2 * this.#view.dims);
    for (let i = 0; i < box.length; i++) box[i] = words[i];
    return box;
  }

  /** Puts the points that are first along `axis` before `middle`. Ties keep their order. */
  #select(start: number, middle: number, end: number, box: Box, axis: number, isRising: boolean): void {
    const { dims } = this.#view;
    const { words, deal } = this.#kernels;
    const low = isRising ? box[axis] : ~box[dims + axis];
    const spare = this.#capacity + SAMPLE;
    const place = this.#list + middle;
    let first = this.#list + start;
    let last = this.#list + end;
    for (let bits = bitLength(box[dims + axis] - box[axis]); bits > 0 && first < place; bits -= 8) {
      first = deal(dims, axis, first, place, last, spare, low, isRising ? 0 : -1, Math.max(0, bits - 8));
      last = words[0];
    }
  }

  /** Copies some points, evenly spread along the curve, to after the list. Returns where they end. */
  #sample(start: number, end: number): number {
    const { words } = this.#kernels;
    const size = Math.min(end - start, SAMPLE);
    const step = (end - start) / size;
    const [source, target] = [this.#list + start, this.#list + this.#capacity];
    for (let i = 0; i < size; i++) words[target + i] = words[source + (((i + 0.5) * step) | 0)];
    return this.#capacity + size;
  }

  /** The axis to split, and how many of the `runs` go first, by trials on a full sample that lies in `box`. */
  #choose(box: Box, to: number[], runs: number): [axis: number, runs: number] {
    const [start, end] = [this.#capacity, this.#capacity + SAMPLE];
    const { dims } = this.#view;
    const long = sides[readSides(box, dims)] * LONG;
    let best: [number, number] = [0, 1];
    let least = Infinity;
    for (let axis = 0; axis < dims; axis++) {
      if (box[dims + axis] - box[axis] < long) continue;
      let done = start;
      for (const share of SHARES) {
        const first = Math.round(share * runs);
        const middle = start + Math.round((SAMPLE * first) / runs);
        if (middle === done) continue;
        this.#select(done, middle, end, box, axis, to[axis] >= this.#from[axis]);
        done = middle;
        const cost =
          outlook(this.#measure(start, middle), dims, first) +
          outlook(this.#measure(middle, end), dims, runs - first);
        if (cost < least) best = [axis, first];
        least = Math.min(least, cost);
      }
    }
    return best;
  }

  /** Splits points that lie in `box` down to runs of `unit`, so that the path heads for `to`. */
  split(
    start: number,
    end: number,
    box: Box,
    to: number[],
    unit: number,
    onRun: (start: number, end: number) => void,
  ): void {
    if (end - start <= unit) {
      onRun(start, end);
      this.#from = this.cell(end - 1);
      return;
    }
    const dims = to.length;
    const runs = Math.ceil((end - start) / unit);
    const isFew = end - start <= 2 * SAMPLE;
    const seen = isFew ? this.box(start, end) : this.box(this.#capacity, this.#sample(start, end));
    const isPlain = runs < 3 || end - start < 4 * SAMPLE;
    const [axis, first] = isPlain ? [readSides(seen, dims), runs >> 1] : this.#choose(seen, to, runs);
    const isRising = to[axis] >= this.#from[axis];
    const middle = start + first * unit;
    this.#select(start, middle, end, box, axis, isRising);
    // The point at the cut is within a bin of it, which saves measuring the halves.
    const cut = this.cell(middle)[axis];
    const bin = (box[dims + axis] - box[axis]) >> 7;
    const [low, high] = [box.slice(), box.slice()];
    low[dims + axis] = Math.min(cut + bin, box[dims + axis]);
    high[axis] = Math.max(cut - bin, box[axis]);
    const via = to.map((_, other) => (seen[other] + seen[dims + other]) >>> 1);
    via[axis] = isRising ? 2 ** CELL_BITS : -1;
    this.split(start, middle, isRising ? low : high, via, unit, onRun);
    this.split(middle, end, isRising ? high : low, to, unit, onRun);
  }

  /** Orders a run by going from each point to the nearest that is left, in parts if it is long. */
  walk(start: number, end: number, box: Box, to: number[]): void {
    const { dims } = this.#view;
    const { words, walk } = this.#kernels;
    const unit = Math.ceil((end - start) / Math.ceil((end - start) / WALK));
    this.split(start, end, box, to, unit, (first, last) => {
      const own = this.#measure(first, last);
      for (let axis = 0; axis < dims; axis++) {
        words[FROM + axis] = Math.min(Math.max(this.#from[axis], own[axis]), own[dims + axis]);
      }
      walk(dims, this.#list + first, last - first, Math.max(0, bitLength(sides[readSides(own, dims)]) - 11));
    });
  }
}

function bitLength(value: number): number {
  return 32 - Math.clz32(value);
}

export function extentsOf(box: Box): number[] {
  const dims = box.length / 2;
  return box.slice(dims).map((max, axis) => max - box[axis]);
}

/** Not arrays of their own, since a split tries a dozen boxes. */
const sides = new Float64Array(MAX_DIMS);

/** Fills `sides` from a box, and returns the longest's axis. */
function readSides(box: ArrayLike<number>, dims: number): number {
  for (let axis = 0; axis < dims; axis++) sides[axis] = box[dims + axis] - box[axis];
  return longestSide(dims);
}

function longestSide(dims: number): number {
  let longest = 0;
  for (let axis = 1; axis < dims; axis++) if (sides[axis] > sides[longest]) longest = axis;
  return longest;
}

function diagonal(dims: number): number {
  let sum = 0;
  for (let axis = 0; axis < dims; axis++) sum += sides[axis] * sides[axis];
  return Math.sqrt(sum);
}

/**
 * A guess at the sum of the diagonals of `runs` runs that share a box: a blend of what a square would
 * give on a surface, and what even splits of the box would.
 */
function outlook(box: ArrayLike<number>, dims: number, runs: number): number {
  readSides(box, dims);
  const whole = Math.sqrt(runs) * diagonal(dims);
  for (let left = runs; left > 1; ) {
    const parts = left === 3 ? 3 : Math.min(left, 2);
    sides[longestSide(dims)] /= parts;
    left /= parts;
  }
  return 0.7 * whole + 0.3 * runs * diagonal(dims);
}
