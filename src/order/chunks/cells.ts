// A piece of the order, copied as cells of up to 30 bits to the kernels' memory, and a list that reorders it.
import { instantiate } from '../../base/wasm.js';
import { findBounds } from '../../cpu/bounds.js';
import { scalarDecode } from '../../cpu/scalar.js';
import { simdDecode } from '../../cpu/simd.js';
import { loadWasm } from '../../cpu/wasm.js';
import type { CurveShape } from '../../curve/shape.js';
import { axes64 } from '../../points/grid.js';
import type { PointView } from '../../points/layout.js';
import { CELL_BITS, shapeOf } from '../keying.js';
import { pick } from '../pick.js';
import { BINARY } from './binary.js';
import { CELLS, FROM, type Kernels, plainKernels } from './plain-kernels.js';

/** The minima, and then the maxima. */
export type CellBox = number[];

/** The most points in a sample. */
export const SAMPLE = 128;

function createKernels(dims: number, length: number): Kernels {
  const wasm = dims <= 4 && instantiate<Kernels>(BINARY, { bytes: 4 * length });
  return wasm ? { ...wasm, words: new Int32Array(wasm.memory.buffer) } : plainKernels(new Int32Array(length));
}

function bitLength(value: number): number {
  return 32 - Math.clz32(value);
}

export function sideOf(box: CellBox, axis: number): number {
  return box[box.length / 2 + axis] - box[axis];
}

export function longestAxis(box: CellBox): number {
  let longest = 0;
  for (let axis = 1; axis < box.length / 2; axis++)
    if (sideOf(box, axis) > sideOf(box, longest)) longest = axis;
  return longest;
}

export function longestSide(box: CellBox): number {
  return sideOf(box, longestAxis(box));
}

export class CellList {
  readonly #view: PointView;
  readonly #kernels: Kernels;
  /** The word at which the list starts. A sample follows it, and spare room for both. */
  readonly #first: number;
  readonly #list: Int32Array;
  /** The place of the sample, which is the most points in a piece. */
  readonly sampleStart: number;
  #indices: Uint32Array = new Uint32Array();

  constructor(view: PointView, capacity: number) {
    this.#view = view;
    this.sampleStart = capacity;
    this.#first = CELLS + view.dims * (capacity + 2) + 4;
    this.#kernels = createKernels(view.dims, this.#first + 2 * (capacity + SAMPLE) + 1);
    this.#list = this.#kernels.words.subarray(this.#first);
  }

  get count(): number {
    return this.#indices.length;
  }

  /** Starts on the points of `indices`, which have no cells yet. */
  open(indices: Uint32Array): void {
    const list = this.#list;
    this.#indices = indices;
    for (let i = 0; i < indices.length; i++) list[i] = i;
  }

  /** Gives those indices the order of the list. */
  close(): void {
    this.#indices.set(this.#indicesAt(0, this.count));
  }

  #indicesAt(start: number, end: number): Uint32Array {
    const found = new Uint32Array(end - start);
    for (let i = start; i < end; i++) found[i - start] = this.#indices[this.#list[i]];
    return found;
  }

  loadKeys(curve: CurveShape, keys: Uint32Array): void {
    const { count } = this;
    const out = new Uint32Array(this.#kernels.words.buffer, 4 * CELLS);
    const job = { curve, keys, count, kernel: 'auto', out } as const;
    // Not `decodeRange`: these keys come from the sort, and need none of its checks.
    const wasm = loadWasm();
    if (wasm) simdDecode(wasm, job, 0, count, () => {});
    else scalarDecode(job, 0, count);
  }

  /** Gives the points from `start` to `end` cells on their own bounds. Returns false if they coincide. */
  loadPositions(start: number, end: number): boolean {
    const points = pick(this.#view, this.#indicesAt(start, end));
    const { dims, arrays } = points;
    const [list, { words }] = [this.#list, this.#kernels];
    const axes = axes64(shapeOf(arrays.map(() => CELL_BITS)), findBounds(points), 'uniform');
    if (!axes.some(({ scale }) => scale)) return false;
    for (const [axis, { zoom, origin, scale }] of axes.entries()) {
      const values = arrays[axis];
      for (let i = start; i < end; i++) {
        words[CELLS + dims * list[i] + axis] = (values[i - start] * zoom - origin) * scale;
      }
    }
    return true;
  }

  #read(first: number, length: number): number[] {
    const { words } = this.#kernels;
    const values: number[] = new Array(length);
    for (let i = 0; i < length; i++) values[i] = words[first + i];
    return values;
  }

  /** The cell of the point at a place. */
  cell(place: number): number[] {
    const { dims } = this.#view;
    return this.#read(CELLS + dims * this.#list[place], dims);
  }

  box(start: number, end: number): CellBox {
    const { dims } = this.#view;
    this.#kernels.measure(dims, this.#first + start, this.#first + end);
    return this.#read(0, 2 * dims);
  }

  /** Copies `SAMPLE` of the points, evenly spread along the curve, to `sampleStart`. Returns their box. */
  sample(start: number, end: number): CellBox {
    const [list, target] = [this.#list, this.sampleStart];
    const step = (end - start) / SAMPLE;
    for (let i = 0; i < SAMPLE; i++) list[target + i] = list[start + (((i + 0.5) * step) | 0)];
    return this.box(target, target + SAMPLE);
  }

  /** Puts the points that are first along `axis` before `middle`. All lie in `box`. Ties keep their order. */
  select(start: number, middle: number, end: number, box: CellBox, axis: number, isRising: boolean): void {
    const { dims } = this.#view;
    const { words, partition } = this.#kernels;
    const low = isRising ? box[axis] : ~box[dims + axis];
    const spare = this.sampleStart + SAMPLE;
    const place = this.#first + middle;
    let first = this.#first + start;
    let last = this.#first + end;
    for (let bits = bitLength(sideOf(box, axis)); bits > 0 && first < place; bits -= 8) {
      first = partition(dims, axis, first, place, last, spare, low, isRising ? 0 : -1, Math.max(0, bits - 8));
      last = words[0];
    }
  }

  /** Orders the points by going from `from` to the nearest, and from each to the nearest that is left. */
  walk(start: number, end: number, from: number[]): void {
    const { dims } = this.#view;
    const { words, walk } = this.#kernels;
    const box = this.box(start, end);
    const side = longestSide(box);
    if (side === 0) return;
    for (let axis = 0; axis < dims; axis++) {
      words[FROM + axis] = Math.min(Math.max(from[axis], box[axis]), box[dims + axis]);
    }
    walk(dims, this.#first + start, end - start, Math.max(0, bitLength(side) - 11));
  }
}
