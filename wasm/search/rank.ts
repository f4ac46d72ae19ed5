// Puts a query's candidates in their exact order, with no branch on a distance unless two are nearly equal.
import { CANDIDATES, KEYS, RANKS, SUMS, TAKEN } from './state';

/** TINY_SUM of src/search/measure.ts, 2^-900. */
const TINY_SUM: f64 = reinterpret<f64>(u64(1023 - 900) << 52);

function loadPair<T>(first: usize, second: usize): v128 {
  const pair = v128.load_lane<T>(second, v128.load_zero<T>(first), 1);
  return sizeof<T>() === 4 ? f64x2.promote_low_f32x4(pair) : pair;
}

/**
 * Writes each candidate's squared distance to SUMS, as src/search/measure.ts sums it, and to KEYS that times
 * `scale` in f32. False if one has underflowed.
 */
export function measure<T>(dims: usize, query: usize, count: i32, scale: f64): bool {
  const size = sizeof<T>();
  const zero = i32x4.splat(0);
  let lost = zero;
  v128.store(4 * count, v128.load_splat<u32>(CANDIDATES), CANDIDATES);
  for (let i: usize = 0; i < usize(4 * count); i += 16) {
    const a = load<usize>(i, CANDIDATES);
    const b = load<usize>(i, CANDIDATES + 4);
    const c = load<usize>(i, CANDIDATES + 8);
    const d = load<usize>(i, CANDIDATES + 12);
    let first = zero;
    let second = zero;
    let firstBits = zero;
    let secondBits = zero;
    let axis: usize = 0;
    do {
      const value = f64x2.splat(f64(load<T>(query + axis)));
      const row = 16 * axis;
      const near = f64x2.sub(loadPair<T>(a + row, b + row), value);
      const far = f64x2.sub(loadPair<T>(c + row, d + row), value);
      first = f64x2.add(first, f64x2.mul(near, near));
      second = f64x2.add(second, f64x2.mul(far, far));
      if (size === 8) {
        firstBits = v128.or(firstBits, f64x2.ne(near, zero));
        secondBits = v128.or(secondBits, f64x2.ne(far, zero));
      }
      axis += size;
    } while (axis < dims * size);
    if (size === 8) {
      lost = v128.or(lost, v128.and(firstBits, f64x2.lt(first, f64x2.splat(TINY_SUM))));
      lost = v128.or(lost, v128.and(secondBits, f64x2.lt(second, f64x2.splat(TINY_SUM))));
    }
    v128.store(2 * i, first, SUMS);
    v128.store(2 * i, second, SUMS + 16);
    const low = f32x4.demote_f64x2_zero(f64x2.mul(first, f64x2.splat(scale)));
    const high = f32x4.demote_f64x2_zero(f64x2.mul(second, f64x2.splat(scale)));
    v128.store(i, v128.shuffle<u64>(low, high, 0, 2), KEYS);
  }
  return !v128.any_true(lost);
}

/** A candidate's rank is the number of keys below its own. Counting them all beats a sort's mispredictions. */
function rank(count: i32): void {
  const end = usize(4 * count);
  for (let i: usize = 0; i < end; i += 64) {
    const a = v128.load(i, KEYS);
    const b = v128.load(i, KEYS + 16);
    const c = v128.load(i, KEYS + 32);
    const d = v128.load(i, KEYS + 48);
    let belowA = i32x4.splat(0);
    let belowB = belowA;
    let belowC = belowA;
    let belowD = belowA;
    let j: usize = 0;
    do {
      const key = v128.load_splat<u32>(j, KEYS);
      belowA = i32x4.sub(belowA, i32x4.gt_s(a, key));
      belowB = i32x4.sub(belowB, i32x4.gt_s(b, key));
      belowC = i32x4.sub(belowC, i32x4.gt_s(c, key));
      belowD = i32x4.sub(belowD, i32x4.gt_s(d, key));
      j += 4;
    } while (j < end);
    v128.store(i, belowA, RANKS);
    v128.store(i, belowB, RANKS + 16);
    v128.store(i, belowC, RANKS + 32);
    v128.store(i, belowD, RANKS + 48);
  }
}

/** Adds an entry to those of a row from `start` to `end`, which are in order: by sum, and then by index. */
export function insert(sum: f64, index: u32, start: i32, end: i32, indices: usize, sums: usize): void {
  let at = end;
  for (; at > start; at--) {
    const sumBefore = load<f64>(sums + 8 * at - 8);
    const indexBefore = load<u32>(indices + 4 * at - 4);
    if (sumBefore < sum || (sumBefore === sum && indexBefore < index)) break;
    store<f64>(sums + 8 * at, sumBefore);
    store<u32>(indices + 4 * at, indexBefore);
  }
  store<f64>(sums + 8 * at, sum);
  store<u32>(indices + 4 * at, index);
}

/** Candidates with equal keys share a rank. Each is inserted among the places from that rank on. */
function placeTies(count: i32, toIndex: usize, indices: usize, sums: usize): void {
  for (let i = 0; i < count; i += 4) v128.store(4 * i, i32x4.splat(0), TAKEN);
  for (let i = 0; i < count; i++) {
    const start = load<i32>(4 * i, RANKS);
    const taken = load<i32>(4 * start, TAKEN);
    const index = load<u32>(load<usize>(4 * i, CANDIDATES) + toIndex);
    store<i32>(4 * start, taken + 1, TAKEN);
    inline.always(insert(load<f64>(8 * i, SUMS), index, start, start + taken, indices, sums));
  }
}

/** Writes all measured candidates in order: by sum, and then by the index that is `toIndex` past each. */
export function place(count: i32, toIndex: usize, indices: usize, sums: usize): void {
  rank(count);
  let total = 0;
  for (let i = 0; i < count; i++) {
    const at = load<i32>(4 * i, RANKS);
    total += at;
    store<f64>(sums + 8 * at, load<f64>(8 * i, SUMS));
    store<u32>(indices + 4 * at, load<u32>(load<usize>(4 * i, CANDIDATES) + toIndex));
  }
  // Only ranks that all differ add up to this.
  if (2 * total !== count * (count - 1)) placeTies(count, toIndex, indices, sums);
}
