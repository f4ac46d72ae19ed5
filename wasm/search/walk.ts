// One query with no guess, as src/search/nearest.ts does it: the nearer boxes first, under a bound that shrinks.
import { insert, measure } from './rank';
import { addGap, scanLeaves } from './scan';
import { CANDIDATES, KEYS, leastBound, padBound, SORTED, SUMS, WAITING } from './state';

/** Adds a node's children that are within `bound` to the `top` bytes of boxes that wait. Returns the new top. */
function openNode<T>(dims: usize, query: usize, node: usize, bound: T, top: usize): usize {
  const size = sizeof<T>();
  let first = i32x4.splat(0);
  let second = first;
  for (let axis: usize = 0; axis < dims * size; axis += size, node += 8 * size) {
    const value = v128.load_splat<T>(query + axis);
    first = addGap<T>(first, v128.load(node), v128.load(node, 4 * sizeof<T>()), value, value);
    if (size === 8) second = addGap<T>(second, v128.load(node, 16), v128.load(node, 48), value, value);
  }
  v128.store(KEYS, first);
  v128.store(KEYS, second, 16);
  const bottom: usize = top < usize(16 * SORTED) ? 0 : top;
  for (let child: usize = 0; child < 4; child++) {
    const sum = load<T>(child * size, KEYS);
    if (sum > bound) continue;
    let at = top;
    for (; at > bottom && load<T>(at, WAITING - 16) < sum; at -= 16) {
      v128.store(at, v128.load(at, WAITING - 16), WAITING);
    }
    store<T>(at, sum, WAITING);
    store<u32>(at, load<u32>(node + 4 * child), WAITING + 8);
    top += 16;
  }
  return top;
}

/**
 * Writes the `k` least sums within `limit` in order, and their indices, and returns how many there are. It returns
 * -1 if it must leave the query to the host. The row needs room for one more entry. Leaves lie under `twigs`.
 */
export function walk<T>(
  dims: usize,
  query: usize,
  k: i32,
  limit: f64,
  root: usize,
  twigs: usize,
  indices: usize,
  sums: usize,
): i32 {
  const largest = 1 / leastBound<T>();
  let worst = min(limit, largest);
  let length = 0;
  // Many more candidates than this mean ties, or sums that T cannot tell apart. The host copes with both.
  let budget = 512 + 8 * k;
  let top = openNode<T>(dims, query, root, padBound<T>(worst), 0);
  while (top > 0) {
    top -= 16;
    const bound = padBound<T>(worst);
    if (load<T>(top, WAITING) > bound) continue;
    const entry = WAITING + top + 8;
    if (load<usize>(entry) >= twigs) {
      top = openNode<T>(dims, query, load<usize>(entry), bound, top);
      continue;
    }
    const count = scanLeaves<T>(dims, query, v128.splat<T>(bound), entry, entry + 4, 16);
    if (count === 0) continue;
    budget -= count;
    if (budget < 0 || !measure<T>(dims, query, count, 0)) return -1;
    for (let i = 0; i < count; i++) {
      const sum = load<f64>(8 * i, SUMS);
      if (sum > worst) continue;
      const index = load<u32>(load<usize>(4 * i, CANDIDATES) + 16 * dims * sizeof<T>());
      insert(sum, index, 0, length, indices, sums);
      if (length < k) length++;
      if (length === k) worst = load<f64>(sums + 8 * k - 8);
    }
  }
  return length < k && limit > largest ? -1 : length;
}
