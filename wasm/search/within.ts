// The collector of the points within a radius.
import { CANDIDATES, MAX_CANDIDATES, SUMS } from './memory';
import { indexAt, leastBound, measure } from './tree';
import { advance, isOver, startBreadthFirst } from './walk';

/**
 * Writes the points whose sums are within `limit`, and counts them; with no `room` it only counts. It returns -1 if
 * it must leave the query to the host.
 */
export function findWithin<T>(query: usize, limit: f64, indices: usize, sums: usize, room: i32): i32 {
  if (limit * leastBound<T>() > 1 || !startBreadthFirst<T>(query, limit, limit)) return -1;
  const kept = room > 0 ? -1 : 0;
  let length = 0;
  // This many near misses mean sums that T cannot tell apart.
  let budget = 16 * MAX_CANDIDATES;
  do {
    const count = advance<T>(query, limit, 0, MAX_CANDIDATES);
    if (!measure<T>(query, count)) return -1;
    budget -= count + length;
    for (let i = 0; i < count; i++) {
      const sum = load<f64>(8 * i, SUMS);
      store<u32>(indices + 4 * (length & kept), indexAt(load<usize>(4 * i, CANDIDATES)));
      store<f64>(sums + 8 * (length & kept), sum);
      length += i32(sum <= limit);
    }
    budget += length;
    if (budget < 0 || (length & kept) > room) return -1;
  } while (!isOver());
  return length;
}
