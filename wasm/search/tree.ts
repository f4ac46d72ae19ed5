// The tree of src/search/tree.ts, and distances to its boxes and points: rough ones in the points' own type T, which
// only rule points out, and exact ones in f64.
import { CANDIDATES, KEYS, LANES, SPARE, SUMS } from './memory';

export let dims: usize = 0;
export let firstLeaf: usize = 0;
let firstDeep: usize = 0;
let leaves: usize = 0;
let boxes: usize = 0;
let points: usize = 0;
let order: usize = 0;

/** Covers the rounding of a sum of 32 squares in f32. */
const SLACK: f64 = 1 + 1.0 / 131072;
/** TINY_SUM of src/search/query.ts, 2^-900. */
const TINY_SUM: f64 = reinterpret<f64>(u64(1023 - 900) << 52);

/** Turns each leaf in place, so that the 16 values of an axis lie side by side. */
function transposeLeaves<T>(): void {
  const stride = dims * sizeof<T>();
  for (let at = points; at < points + leaves * 16 * stride; ) {
    for (let i: usize = 0; i < 16 * stride; i += 16) v128.store(i, v128.load(at + i), SPARE);
    for (let axis: usize = 0; axis < stride; axis += sizeof<T>()) {
      for (let i = axis; i < 16 * stride; i += stride, at += sizeof<T>()) store<T>(at, load<T>(i, SPARE));
    }
  }
}

/** Takes the addresses of a copy of the tree's arrays, with floats of `size` bytes and the last leaf filled with NaN. */
export function setTree(
  size: i32,
  axes: usize,
  innerNodes: usize,
  deepStart: usize,
  leafCount: usize,
  boxesAt: usize,
  pointsAt: usize,
  orderAt: usize,
): void {
  dims = axes;
  firstLeaf = innerNodes;
  firstDeep = deepStart;
  leaves = leafCount;
  boxes = boxesAt;
  points = pointsAt;
  order = orderAt;
  if (size === 4) transposeLeaves<f32>();
  else transposeLeaves<f64>();
  for (let mask = 0; mask < 256; mask++) {
    for (let lane = 0, at = 32 * mask; lane < 8; at += 4 * ((mask >> lane++) & 1))
      store<i32>(at, lane, LANES);
  }
}

export function indexAt(place: usize): u32 {
  return load<u32>(order + 4 * place);
}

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

function addSquare<T>(sum: v128, values: v128, query: v128): v128 {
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

/** The place of the first point of the leaf `node`. */
export function startOf(node: usize): usize {
  return (node - firstDeep + select<usize>(leaves, 0, node < firstDeep)) << 4;
}

/** Copies the box of `node` to the lane of a node's record that starts at `to`. */
export function copyBox<T>(node: usize, to: usize): void {
  const bytes = dims * 8 * sizeof<T>();
  const from = boxes + bytes * ((node - 1) >> 2) + ((node - 1) & 3) * sizeof<T>();
  for (let at: usize = 0; at < bytes; at += 8 * sizeof<T>()) {
    store<T>(to + at, load<T>(from + at));
    store<T>(to + at, load<T>(from + at, 4 * sizeof<T>()), 4 * sizeof<T>());
  }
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

/** The least rough sum in the leaf that starts at `place`. */
export function leastSum<T>(place: usize, query: usize): f64 {
  const stride = dims * sizeof<T>();
  const leaf = points + place * stride;
  let least = v128.splat<T>(<T>Infinity);
  for (let start = leaf; start < leaf + 16 * sizeof<T>(); start += 32) {
    let a = i32x4.splat(0);
    let b = a;
    for (let axis: usize = 0; axis < stride; axis += sizeof<T>()) {
      const value = v128.load_splat<T>(query + axis);
      a = addSquare<T>(a, v128.load(start + 16 * axis), value);
      b = addSquare<T>(b, v128.load(start + 16 * axis, 16), value);
    }
    least = v128.pmin<T>(v128.pmin<T>(least, a), b);
  }
  least = v128.pmin<T>(least, v128.shuffle<u64>(least, least, 1, 0));
  if (sizeof<T>() === 4) least = v128.pmin<T>(least, v128.shuffle<u32>(least, least, 1, 0, 3, 2));
  return f64(v128.extract_lane<T>(least, 0));
}

function addressOf<T>(place: usize): usize {
  return points + ((place & ~15) * dims + (place & 15)) * sizeof<T>();
}

function loadPair<T>(first: usize, second: usize): v128 {
  const pair = v128.load_lane<T>(second, v128.load_zero<T>(first), 1);
  return sizeof<T>() === 4 ? f64x2.promote_low_f32x4(pair) : pair;
}

/** Fills SUMS and KEYS for the candidates, summing as src/search/query.ts does. False if a sum has underflowed. */
export function measure<T>(query: usize, count: i32): bool {
  const stride = dims * sizeof<T>();
  const zero = i32x4.splat(0);
  let lost = zero;
  v128.store(4 * count, v128.load_splat<u32>(CANDIDATES), CANDIDATES);
  for (let i: usize = 0; i < usize(4 * count); i += 16) {
    const a = inline.always(addressOf<T>(load<usize>(i, CANDIDATES)));
    const b = inline.always(addressOf<T>(load<usize>(i, CANDIDATES + 4)));
    const c = inline.always(addressOf<T>(load<usize>(i, CANDIDATES + 8)));
    const d = inline.always(addressOf<T>(load<usize>(i, CANDIDATES + 12)));
    let first = zero;
    let second = zero;
    let firstDiffers = zero;
    let secondDiffers = zero;
    let axis: usize = 0;
    do {
      const value = f64x2.splat(f64(load<T>(query + axis)));
      const firstPair = loadPair<T>(a + 16 * axis, b + 16 * axis);
      const secondPair = loadPair<T>(c + 16 * axis, d + 16 * axis);
      first = addSquare<f64>(first, firstPair, value);
      second = addSquare<f64>(second, secondPair, value);
      if (sizeof<T>() === 8) {
        firstDiffers = v128.or(firstDiffers, f64x2.ne(firstPair, value));
        secondDiffers = v128.or(secondDiffers, f64x2.ne(secondPair, value));
      }
      axis += sizeof<T>();
    } while (axis < stride);
    if (sizeof<T>() === 8) {
      lost = v128.or(lost, v128.and(firstDiffers, f64x2.lt(first, f64x2.splat(TINY_SUM))));
      lost = v128.or(lost, v128.and(secondDiffers, f64x2.lt(second, f64x2.splat(TINY_SUM))));
    }
    v128.store(2 * i, first, SUMS);
    v128.store(2 * i, second, SUMS + 16);
    v128.store(i, v128.shuffle<u32>(first, second, 1, 3, 5, 7), KEYS);
  }
  return !v128.any_true(lost);
}
