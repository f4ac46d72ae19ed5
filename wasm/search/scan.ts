// Lists the boxes and points that may be within a bound, with no branch on a distance. The sums are rough ones, in the
// points' own type T: they only rule points out.
import { LANES, SPARE } from './memory';
import { boxes, dims, points } from './tree';

/** Covers the rounding of a sum of 32 squares in f32. */
const SLACK: f64 = 1 + 1.0 / 131072;

/** From this bound to its inverse, the sums of T neither underflow nor overflow by enough to matter. */
export function leastBound<T>(): f64 {
  return reinterpret<f64>(u64(1023 - (sizeof<T>() === 4 ? 100 : 800)) << 52);
}

/** A rough sum is within this if the exact one is within `bound`. */
export function padBound<T>(bound: f64): T {
  return <T>(SLACK * (bound < leastBound<T>() ? leastBound<T>() : bound));
}

function square<T>(values: v128, query: v128): v128 {
  const difference = v128.sub<T>(values, query);
  return v128.mul<T>(difference, difference);
}

export function addSquare<T>(sum: v128, values: v128, query: v128): v128 {
  return v128.add<T>(sum, square<T>(values, query));
}

/** On one axis, from the interval of `low` and `high` to those of the children whose minima are at `at`. */
function squareGap<T>(at: usize, low: v128, high: v128): v128 {
  const below = v128.sub<T>(v128.load(at), high);
  const above = v128.sub<T>(low, v128.load(at, 4 * sizeof<T>()));
  const gap = v128.pmax<T>(v128.pmax<T>(below, above), i32x4.splat(0));
  return v128.mul<T>(gap, gap);
}

// Three axes are written out, with the query in registers, which saves a third of a search's instructions.

function toBoxes3D<T>(at: usize, x: v128, y: v128, z: v128): v128 {
  const row = 8 * sizeof<T>();
  const sum = v128.add<T>(inline.always(squareGap<T>(at, x, x)), inline.always(squareGap<T>(at + row, y, y)));
  return v128.add<T>(sum, inline.always(squareGap<T>(at + 2 * row, z, z)));
}

function toPoints3D<T>(at: usize, x: v128, y: v128, z: v128): v128 {
  const sum = addSquare<T>(square<T>(v128.load(at), x), v128.load(at, 16 * sizeof<T>()), y);
  return addSquare<T>(sum, v128.load(at, 32 * sizeof<T>()), z);
}

/** Which of 4 sums are within the bound. Doubles take two vectors. */
function maskOf<T>(sums: v128, more: v128, bounds: v128): i32 {
  if (sizeof<T>() === 4) return i32x4.bitmask(f32x4.le(sums, bounds));
  return i32x4.bitmask(v128.shuffle<u32>(f64x2.le(sums, bounds), f64x2.le(more, bounds), 0, 2, 4, 6));
}

/** Appends `first + lane` for each of 4 lanes that `mask` has, with no branch, and returns the list's new end. */
function appendFour(end: usize, first: v128, mask: i32): usize {
  v128.store(end, i32x4.add(first, v128.load(mask << 5, LANES)));
  return end + (popcnt(mask) << 2);
}

function appendEight(end: usize, first: v128, mask: i32): usize {
  v128.store(end, i32x4.add(first, v128.load(mask << 5, LANES + 16)), 16);
  return inline.always(appendFour(end, first, mask));
}

/** Appends `first + lane` for each of the 4 boxes at `at` within the bound of a box, and leaves their sums in SPARE. */
function appendBoxes<T>(end: usize, first: v128, at: usize, low: usize, high: usize, bounds: v128): usize {
  const stride = dims * sizeof<T>();
  let sums = i32x4.splat(0);
  let more = sums;
  let axis: usize = 0;
  do {
    const from = v128.load_splat<T>(low + axis);
    const to = v128.load_splat<T>(high + axis);
    sums = v128.add<T>(sums, inline.always(squareGap<T>(at + 8 * axis, from, to)));
    if (sizeof<T>() === 8)
      more = v128.add<T>(more, inline.always(squareGap<T>(at + 8 * axis + 16, from, to)));
    axis += sizeof<T>();
  } while (axis < stride);
  v128.store(SPARE, sums);
  if (sizeof<T>() === 8) v128.store(SPARE, more, 16);
  return inline.always(appendFour(end, first, maskOf<T>(sums, more, bounds)));
}

/** Appends the children of `node` that may be within `bound` of a box, and leaves their rough sums in SPARE. */
export function listChildren<T>(node: usize, low: usize, high: usize, bound: T, end: usize): usize {
  const at = boxes + dims * 8 * sizeof<T>() * node;
  return inline.always(
    appendBoxes<T>(end, i32x4.splat(4 * i32(node) + 1), at, low, high, v128.splat<T>(bound)),
  );
}

/** Appends the numbers of the boxes that may be within `bound`, of those in the records from `at` to `last`. */
export function listBoxes<T>(query: usize, bound: T, at: usize, last: usize, end: usize): usize {
  const bounds = v128.splat<T>(bound);
  const four = i32x4.splat(4);
  let first = i32x4.splat(0);
  if (dims !== 3) {
    for (; at < last; at += dims * 8 * sizeof<T>(), first = i32x4.add(first, four)) {
      end = inline.always(appendBoxes<T>(end, first, at, query, query, bounds));
    }
    return end;
  }
  const x = v128.load_splat<T>(query);
  const y = v128.load_splat<T>(query, sizeof<T>());
  const z = v128.load_splat<T>(query, 2 * sizeof<T>());
  for (; at < last; at += 24 * sizeof<T>(), first = i32x4.add(first, four)) {
    const sums = inline.always(toBoxes3D<T>(at, x, y, z));
    const more = sizeof<T>() === 8 ? inline.always(toBoxes3D<T>(at + 16, x, y, z)) : sums;
    end = inline.always(appendFour(end, first, maskOf<T>(sums, more, bounds)));
  }
  return end;
}

/** Appends the places of the points that may be within `bound`, of the leaf that starts at the place `start`. */
export function listPoints<T>(start: usize, query: usize, bound: T, end: usize): usize {
  const stride = dims * sizeof<T>();
  const bounds = v128.splat<T>(bound);
  const leaf = points + start * stride;
  // Four vectors at a time: all of a leaf of singles, or half of one of doubles.
  for (let at = leaf; at < leaf + 16 * sizeof<T>(); at += 64, start += 8) {
    let a = i32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    if (dims === 3) {
      const x = v128.load_splat<T>(query);
      const y = v128.load_splat<T>(query, sizeof<T>());
      const z = v128.load_splat<T>(query, 2 * sizeof<T>());
      a = inline.always(toPoints3D<T>(at, x, y, z));
      b = inline.always(toPoints3D<T>(at + 16, x, y, z));
      c = inline.always(toPoints3D<T>(at + 32, x, y, z));
      d = inline.always(toPoints3D<T>(at + 48, x, y, z));
    } else {
      let axis: usize = 0;
      do {
        const value = v128.load_splat<T>(query + axis);
        const row = at + 16 * axis;
        a = addSquare<T>(a, v128.load(row), value);
        b = addSquare<T>(b, v128.load(row, 16), value);
        c = addSquare<T>(c, v128.load(row, 32), value);
        d = addSquare<T>(d, v128.load(row, 48), value);
        axis += sizeof<T>();
      } while (axis < stride);
    }
    const first = i32x4.splat(i32(start));
    if (sizeof<T>() === 8) {
      end = inline.always(appendEight(end, first, maskOf<T>(a, b, bounds) | (maskOf<T>(c, d, bounds) << 4)));
      continue;
    }
    const low = i16x8.narrow_i32x4_s(f32x4.le(a, bounds), f32x4.le(b, bounds));
    const high = i16x8.narrow_i32x4_s(f32x4.le(c, bounds), f32x4.le(d, bounds));
    const mask = i8x16.bitmask(i8x16.narrow_i16x8_s(low, high));
    end = inline.always(appendEight(end, first, mask & 255));
    end = inline.always(appendEight(end, i32x4.splat(i32(start) + 8), mask >> 8));
    break;
  }
  return end;
}
