// Finds the points that may be within a bound, in the points' own type T, with no branch on a distance.
// A leaf is 16 values for each axis, and then 16 input indices at the same spacing. A node is, for each axis, the
// 4 minima and the 4 maxima of its children, and then their addresses. Each level lies above the one below it.
import { CANDIDATES, PACK } from './state';

/** Appends the lanes of `addresses` that `mask` has, and returns the list's new end. */
function append(end: usize, addresses: v128, mask: i32): usize {
  v128.store(end, v128.swizzle(addresses, v128.load(mask << 4, PACK)));
  return end + (popcnt(mask) << 2);
}

export function addGap<T>(sum: v128, min: v128, max: v128, low: v128, high: v128): v128 {
  const gap = v128.pmax<T>(v128.pmax<T>(v128.sub<T>(min, high), v128.sub<T>(low, max)), i32x4.splat(0));
  return v128.add<T>(sum, v128.mul<T>(gap, gap));
}

function addSquare<T>(sum: v128, values: v128, query: v128): v128 {
  const difference = v128.sub<T>(values, query);
  return v128.add<T>(sum, v128.mul<T>(difference, difference));
}

/** Which of 4 sums are within the bound. Doubles take two vectors. */
function maskOf<T>(first: v128, second: v128, bound: v128): i32 {
  if (sizeof<T>() === 4) return i32x4.bitmask(f32x4.le(first, bound));
  return i32x4.bitmask(v128.shuffle<u32>(f64x2.le(first, bound), f64x2.le(second, bound), 0, 2, 4, 6));
}

/** The end of the queue after `descend`. */
export let queueEnd: usize = 0;

/**
 * Breadth first, replaces each node in a queue by its children that are within `bound` of a box. It stops at a
 * node under `floor`, or once the queue passes `limit`, and returns the start of what is left.
 */
export function descend<T>(
  dims: usize,
  low: usize,
  high: usize,
  bound: v128,
  head: usize,
  end: usize,
  floor: usize,
  limit: usize,
): usize {
  const size = sizeof<T>();
  for (; head < end && end < limit; head += 4) {
    let at = load<usize>(head);
    if (at < floor) break;
    let first = i32x4.splat(0);
    let second = first;
    let axis: usize = 0;
    do {
      const from = v128.load_splat<T>(low + axis);
      const to = v128.load_splat<T>(high + axis);
      first = addGap<T>(first, v128.load(at), v128.load(at, 4 * sizeof<T>()), from, to);
      if (size === 8) second = addGap<T>(second, v128.load(at, 16), v128.load(at, 48), from, to);
      at += 8 * size;
      axis += size;
    } while (axis < dims * size);
    end = append(end, v128.load(at), maskOf<T>(first, second, bound));
  }
  queueEnd = end;
  return head;
}

/** Lists the addresses of the points within `bound` in CANDIDATES, and counts them. It stops once past `most`. */
export function scanLeaves<T>(
  dims: usize,
  query: usize,
  bound: v128,
  head: usize,
  end: usize,
  most: i32,
): i32 {
  const size = sizeof<T>();
  const lanes = i32x4(0, i32(size), 2 * i32(size), 3 * i32(size));
  const step = i32x4.splat(4 * i32(size));
  const limit = CANDIDATES + 4 * most;
  let listed = CANDIDATES;
  for (; head < end && listed <= limit; head += 4) {
    const leaf = load<usize>(head);
    let addresses = i32x4.add(i32x4.splat(i32(leaf)), lanes);
    // Four vectors at a time: all of a leaf of singles, or half of one of doubles.
    for (let start = leaf; start < leaf + 16 * size; start += 64) {
      let a = i32x4.splat(0);
      let b = a;
      let c = a;
      let d = a;
      let axis: usize = 0;
      do {
        const value = v128.load_splat<T>(query + axis);
        const at = start + 16 * axis;
        a = addSquare<T>(a, v128.load(at), value);
        b = addSquare<T>(b, v128.load(at, 16), value);
        c = addSquare<T>(c, v128.load(at, 32), value);
        d = addSquare<T>(d, v128.load(at, 48), value);
        axis += size;
      } while (axis < dims * size);
      listed = append(listed, addresses, maskOf<T>(a, b, bound));
      addresses = i32x4.add(addresses, step);
      if (size === 4) {
        listed = append(listed, addresses, maskOf<T>(b, b, bound));
        addresses = i32x4.add(addresses, step);
      }
      listed = append(listed, addresses, maskOf<T>(c, d, bound));
      addresses = i32x4.add(addresses, step);
      if (size === 4) {
        listed = append(listed, addresses, maskOf<T>(d, d, bound));
        break;
      }
    }
  }
  return i32(listed - CANDIDATES) >> 2;
}
