// Puts measured candidates in their exact order, with no branch on a distance unless two are nearly equal.
import { CANDIDATES, KEYS, RANKS, SUMS, TAKEN } from './memory';
import { indexAt } from './tree';

/** A candidate's rank is the number of keys below its own. Counting them all beats a sort's mispredictions. */
export function rank(count: i32): void {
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

/** Candidates with equal keys share a rank. Each is inserted among the entries from that rank on. */
function writeTies(count: i32, indices: usize, sums: usize): void {
  for (let i = 0; i < count; i += 4) v128.store(4 * i, i32x4.splat(0), TAKEN);
  for (let i = 0; i < count; i++) {
    const start = load<i32>(4 * i, RANKS);
    const sum = load<f64>(8 * i, SUMS);
    const index = indexAt(load<usize>(4 * i, CANDIDATES));
    let at = start + load<i32>(4 * start, TAKEN);
    store<i32>(4 * start, at - start + 1, TAKEN);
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
}

/** Writes all ranked candidates in order: by sum, and then by input index. */
export function writeInOrder(count: i32, indices: usize, sums: usize): void {
  let total = 0;
  for (let i = 0; i < count; i++) {
    const at = load<i32>(4 * i, RANKS);
    total += at;
    store<f64>(sums + 8 * at, load<f64>(8 * i, SUMS));
    store<u32>(indices + 4 * at, indexAt(load<usize>(4 * i, CANDIDATES)));
  }
  // Only ranks that all differ add up to this.
  if (2 * total !== count * (count - 1)) writeTies(count, indices, sums);
}
