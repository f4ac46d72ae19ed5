// The collector of the points within a radius.

import { measure } from './measure';
import { CANDIDATES, MAX_CANDIDATES, SUMS } from './memory';
import { leastBound } from './scan';
import { indexAt } from './tree';
import { advance, isOver, startBreadthFirst } from './walk';

/** Drops the measured candidates that only the padding of the bound let in, which is rare. Returns how many are left. */
function dropPast(limit: f64, count: i32): i32 {
  let isPast = i32x4.splat(0);
  for (let i = 0; i < count; i += 2)
    isPast = v128.or(isPast, f64x2.gt(v128.load(8 * i, SUMS), f64x2.splat(limit)));
  if (!v128.any_true(isPast)) return count;
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const sum = load<f64>(8 * i, SUMS);
    store<u32>(4 * kept, load<u32>(4 * i, CANDIDATES), CANDIDATES);
    store<f64>(8 * kept, sum, SUMS);
    kept += i32(sum <= limit);
  }
  return kept;
}

/**
 * Writes the points whose sums are within `limit`, and counts them; with no `room` it only counts. It returns -1 if
 * it must leave the query to the host.
 */
export function findWithin<T>(query: usize, limit: f64, indices: usize, sums: usize, room: i32): i32 {
  if (limit * leastBound<T>() > 1 || !startBreadthFirst<T>(query, limit, limit)) return -1;
  let length = 0;
  let misses = 0;
  do {
    const listed = advance<T>(query, limit, 0, MAX_CANDIDATES);
    if (!measure<T>(query, listed)) return -1;
    const count = dropPast(limit, listed);
    misses += listed - count;
    // So many near misses mean sums that T cannot tell apart.
    if (misses > MAX_CANDIDATES + length || (room > 0 && length > room)) return -1;
    for (let i = 0; room > 0 && i < count; i += 2, indices += 8, sums += 16) {
      store<u32>(indices, indexAt(load<usize>(4 * i, CANDIDATES)));
      store<u32>(indices, indexAt(load<usize>(4 * i, CANDIDATES + 4)), 4);
      v128.store(sums, v128.load(8 * i, SUMS));
    }
    indices -= 4 * (count & 1);
    sums -= 8 * (count & 1);
    length += count;
  } while (!isOver());
  return length;
}
