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
  for (let mask = 0; mask < 16; mask++) {
    for (let lane = 0, at = 16 * mask; lane < 4; at += 4 * ((mask >> lane++) & 1))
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

/** Appends `first + lane` for each of 4 sums that is within the bound, with no branch. Doubles take two vectors. */
function append<T>(end: usize, first: v128, sums: v128, more: v128, bound: v128): usize {
  const mask = i32x4.bitmask(
    sizeof<T>() === 4
      ? f32x4.le(sums, bound)
      : v128.shuffle<u32>(f64x2.le(sums, bound), f64x2.le(more, bound), 0, 2, 4, 6),
  );
  v128.store(end, i32x4.add(first, v128.load(mask << 4, LANES)));
  return end + (popcnt(mask) << 2);
}

/** Where `openNodes` or `scanLeaves` stopped reading. */
export let next: usize = 0;

/**
 * Reads a queue of nodes from `head` on, and appends their children that may be within `bound` of a box. It stops at
 * the node `floor` or above, or once the queue reaches `full`. It returns the queue's end, and leaves the rough sums
 * of the last node's children in SPARE.
 */
export function openNodes<T>(
  low: usize,
  high: usize,
  bound: T,
  head: usize,
  end: usize,
  floor: usize,
  full: usize,
): usize {
  const stride = dims * sizeof<T>();
  const first = boxes;
  const is3D = dims === 3 && low === high;
  const bounds = v128.splat<T>(bound);
  const x = v128.load_splat<T>(low);
  const y = v128.load_splat<T>(low, sizeof<T>());
  const z = v128.load_splat<T>(low, 2 * sizeof<T>());
  let sums = i32x4.splat(0);
  let more = sums;
  for (; head < end && end < full; head += 4) {
    const node = load<usize>(head);
    if (node >= floor) break;
    let at = first + 8 * stride * node;
    if (is3D) {
      sums = inline.always(toBoxes3D<T>(at, x, y, z));
      if (sizeof<T>() === 8) more = inline.always(toBoxes3D<T>(at + 16, x, y, z));
    } else {
      sums = more = i32x4.splat(0);
      for (let axis: usize = 0; axis < stride; axis += sizeof<T>(), at += 8 * sizeof<T>()) {
        const from = v128.load_splat<T>(low + axis);
        const to = v128.load_splat<T>(high + axis);
        sums = v128.add<T>(sums, inline.always(squareGap<T>(at, from, to)));
        if (sizeof<T>() === 8) more = v128.add<T>(more, inline.always(squareGap<T>(at + 16, from, to)));
      }
    }
    end = inline.always(append<T>(end, i32x4.splat(i32(4 * node + 1)), sums, more, bounds));
  }
  v128.store(SPARE, sums);
  v128.store(SPARE, more, 16);
  next = head;
  return end;
}

/**
 * Reads a list of leaves from `head` to `tail`, and appends to the candidates at `end` the places of their points that
 * may be within `bound`. It stops once they pass `full`, and returns their end.
 */
export function scanLeaves<T>(
  query: usize,
  bound: T,
  head: usize,
  tail: usize,
  end: usize,
  full: usize,
): usize {
  const stride = dims * sizeof<T>();
  const bounds = v128.splat<T>(bound);
  const four = i32x4.splat(4);
  const x = v128.load_splat<T>(query);
  const y = v128.load_splat<T>(query, sizeof<T>());
  const z = v128.load_splat<T>(query, 2 * sizeof<T>());
  for (; head < tail && end <= full; head += 4) {
    const node = load<usize>(head);
    const start = (node - firstDeep + select<usize>(leaves, 0, node < firstDeep)) << 4;
    const leaf = points + start * stride;
    let places = i32x4.splat(i32(start));
    // Four vectors at a time: all of a leaf of singles, or half of one of doubles.
    for (let at = leaf; at < leaf + 16 * sizeof<T>(); at += 64) {
      let a = i32x4.splat(0);
      let b = a;
      let c = a;
      let d = a;
      if (stride === 3 * sizeof<T>()) {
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
      end = inline.always(append<T>(end, places, a, b, bounds));
      places = i32x4.add(places, four);
      if (sizeof<T>() === 4) {
        end = inline.always(append<T>(end, places, b, b, bounds));
        places = i32x4.add(places, four);
      }
      end = inline.always(append<T>(end, places, c, d, bounds));
      places = i32x4.add(places, four);
      if (sizeof<T>() === 4) end = inline.always(append<T>(end, places, d, d, bounds));
      if (sizeof<T>() === 4) break;
    }
  }
  next = head;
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
