// The keys by which `thin` sorts: the number of a point's cube, and then its distance from the centre, roughly.
import type { Bounds } from '../curve/box.js';
import { coordinate, type PointView } from '../points/layout.js';
import type { Staging } from '../points/staging.js';

export interface Cubes {
  cell: number;
  /** A power of two for offsets from a centre. It changes no comparison, and keeps their squares in range. */
  zoom: number;
  /** By axis: the first cube, and the step in the key from a cube to the next. Empty if keys are hashes. */
  firsts: number[];
  strides: number[];
  /** The key's low bits, which hold the distance. */
  distanceBits: number;
  /** An invalid point's key, which is the largest. */
  invalidKey: number;
  keyBits: number;
}

/** With fewer bits of distance, more points tie and have their positions read again. With more, the sort is slower. */
const DISTANCE_BITS = 9;
/** Down to this many, it is better to give up bits than to take keys of two words. */
const LEAST_DISTANCE_BITS = 5;

function bitLength(value: number): number {
  return value.toString(2).length;
}

/** Cubes are numbered in rows. If a double cannot count them, as beside a far outlier, keys are hashes of them. */
export function cubesIn({ min, max }: Bounds, cell: number): Cubes {
  const zoom = 2 ** Math.min(1000, -Math.ceil(Math.log2(cell)));
  const firsts = min.map((low) => Math.floor(low / cell));
  const rows = [1];
  for (const [axis, first] of firsts.entries())
    rows.push(rows[axis] * (Math.floor(max[axis] / cell) - first + 1));
  const count = rows.pop() as number;
  if (!(count < 2 ** (53 - DISTANCE_BITS))) {
    return { cell, zoom, firsts: [], strides: [], distanceBits: 0, invalidKey: 2 ** 32 - 1, keyBits: 32 };
  }
  const spare = 32 - bitLength(count);
  const distanceBits = spare < LEAST_DISTANCE_BITS ? DISTANCE_BITS : Math.min(spare, DISTANCE_BITS);
  const strides = rows.map((row) => row * 2 ** distanceBits);
  const invalidKey = count * 2 ** distanceBits;
  return { cell, zoom, firsts, strides, distanceBits, invalidKey, keyBits: bitLength(invalidKey) };
}

function squaredOffset(value: number, cube: number, cell: number, zoom: number): number {
  const offset = value * zoom - (cube + 0.5) * (cell * zoom);
  return offset * offset;
}

/** The square of a point's distance from its cube's centre, under the zoom. */
export function squareAt({ cell, zoom }: Cubes, view: PointView, index: number): number {
  let square = 0;
  for (let axis = 0; axis < view.dims; axis++) {
    const value = coordinate(view, index, axis);
    const cube = Math.floor(value / cell);
    if (Number.isFinite(cube)) square += squaredOffset(value, cube, cell, zoom);
  }
  return square;
}

/** Where the number of a cube overflows, each coordinate has a cube of its own. */
export function isSameCube({ cell }: Cubes, view: PointView, a: number, b: number): boolean {
  for (let axis = 0; axis < view.dims; axis++) {
    const own = coordinate(view, a, axis);
    const other = coordinate(view, b, axis);
    const cube = Math.floor(own / cell);
    if (own !== other && !(Number.isFinite(cube) && cube === Math.floor(other / cell))) return false;
  }
  return true;
}

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/** NaN for an invalid point. */
function hashKey(cell: number, values: Float64Array, first: number, end: number, step: number): number {
  let hash = 0;
  for (let at = first; at < end; at += step) {
    if (!Number.isFinite(values[at])) return NaN;
    const cube = Math.floor(values[at] / cell);
    // Adding 0 turns -0 into 0.
    double[0] = Number.isFinite(cube) ? cube + 0 : values[at];
    hash = Math.imul(hash ^ halves[1], 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 15) ^ halves[0], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash >>> 1;
}

/** Writes the keys of `count` staged points. Returns how many are invalid. */
export function keyPoints(
  cubes: Cubes,
  dims: number,
  values: Float64Array,
  { stride, axisStep }: Staging,
  keys: Uint32Array,
  count: number,
): number {
  const { cell, zoom, invalidKey, keyBits } = cubes;
  const firsts = Float64Array.from(cubes.firsts);
  const strides = Float64Array.from(cubes.strides);
  // No `**` here, which V8 would move into the loop.
  const top = (1 << cubes.distanceBits) - 1;
  const scale = (4 * top) / (dims * (cell * zoom) * (cell * zoom));
  let invalid = 0;
  for (let i = 0, first = 0; i < count; i++, first += stride) {
    let key = 0;
    let square = 0;
    for (let axis = 0; axis < strides.length; axis++) {
      const value = values[first + axis * axisStep];
      const cube = Math.floor(value / cell);
      square += squaredOffset(value, cube, cell, zoom);
      key += (cube - firsts[axis]) * strides[axis];
    }
    key += strides.length
      ? Math.floor(Math.min(square * scale, top))
      : hashKey(cell, values, first, first + dims * axisStep, axisStep);
    if (Number.isNaN(key)) {
      key = invalidKey;
      invalid++;
    }
    if (keyBits <= 32) {
      keys[i] = key;
    } else {
      keys[2 * i] = key;
      keys[2 * i + 1] = key * 2 ** -32;
    }
  }
  return invalid;
}
