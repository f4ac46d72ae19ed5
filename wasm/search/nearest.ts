// The collectors of the nearest points. Queries come in the curve's order, so each guesses a bound from the one
// before, and walks breadth first. If its guesses fail, it walks the nearest boxes first under a bound that shrinks.

import { measure } from './measure';
import { CANDIDATES, FACTORS, MAX_CANDIDATES, RANKS, SUMS } from './memory';
import { rank, writeInOrder } from './rank';
import { leastBound } from './scan';
import { indexAt } from './tree';
import { advance, isOver, startBreadthFirst, startNearestFirst } from './walk';

const ATTEMPTS: i32 = 3;
/** After failures in a row, up to this many queries go without a guess. */
const MAX_SKIPS: i32 = 31;
/** A group's leaves reach this far past its first query's guess, so that they serve the next guesses too. */
const REACH: f64 = 1.6;
/** For k = 1, a guess is this many times the recent answers' mean sum. About 1 in 100 uniform queries lies past it. */
const MARGIN: f64 = 3;

let guess: f64 = 0;
let skips: i32 = 0;
let nextSkips: i32 = 0;
/** How many candidates the last walk listed. */
let listed: i32 = 0;
/** Where the last answer for k = 1 is in the tree. */
let lastPlace: usize = 0;

/** Many more candidates than a row needs mean ties, or sums that T cannot tell apart. The host copes with both. */
function isHopeless(k: i32): bool {
  return listed > 1024 + 16 * k;
}

/** Finishes a walk for k = 1, which needs no ranks. Returns as `collectSeveral` does. */
function collectOne<T>(query: usize, bound: f64, most: i32, indices: usize, sums: usize): i32 {
  // The bits of sums are ordered as the sums are, and integers are chosen with no branch.
  let best = reinterpret<u64>(bound);
  let bestIndex = u32.MAX_VALUE;
  let bestPlace = lastPlace;
  listed = 0;
  do {
    const count = advance<T>(query, reinterpret<f64>(best), 0, most);
    listed += count;
    if (isHopeless(1) || !measure<T>(query, count)) return -1;
    for (let i = 0; i < count; i++) {
      const sum = load<u64>(8 * i, SUMS);
      const place = load<usize>(4 * i, CANDIDATES);
      const index = indexAt(place);
      const isBetter = sum < best + u64(index < bestIndex);
      best = select(sum, best, isBetter);
      bestIndex = select(index, bestIndex, isBetter);
      bestPlace = select(place, bestPlace, isBetter);
    }
  } while (!isOver());
  lastPlace = bestPlace;
  store<u32>(indices, bestIndex);
  store<u64>(sums, best);
  return i32(bestIndex !== u32.MAX_VALUE);
}

/**
 * Finishes a walk, and writes the `k` least sums within `bound` in order, with their indices. It drops the farthest
 * whenever it holds more than `most`. It returns how many it wrote, or -1 to leave the query to the host.
 */
function collectSeveral<T>(query: usize, k: i32, bound: f64, most: i32, indices: usize, sums: usize): i32 {
  let count = 0;
  listed = 0;
  while (true) {
    listed -= count;
    count = advance<T>(query, bound, count, most);
    listed += count;
    if (isHopeless(k) || !measure<T>(query, count)) return -1;
    rank(count);
    if (isOver()) break;
    let kept = 0;
    let farthest: u64 = 0;
    for (let i = 0; i < count; i++) {
      const isKept = load<i32>(4 * i, RANKS) < k;
      farthest = max(farthest, select<u64>(load<u64>(8 * i, SUMS), 0, isKept));
      store<u32>(4 * kept, load<u32>(4 * i, CANDIDATES), CANDIDATES);
      kept += i32(isKept);
    }
    if (kept > k + 128) return -1;
    count = kept;
    bound = min(bound, reinterpret<f64>(farthest));
    most = min(max(most, kept + (k >> 1)), MAX_CANDIDATES);
  }
  writeInOrder(count, indices, sums);
  // The padding of the bound may have let in a point past it, and left out a nearer one.
  count = min(count, k);
  while (count > 0 && load<f64>(sums + 8 * count - 8) > bound) count--;
  return count;
}

function collect<T>(query: usize, k: i32, bound: f64, most: i32, indices: usize, sums: usize): i32 {
  if (k === 1) return collectOne<T>(query, bound, most, indices, sums);
  return collectSeveral<T>(query, k, bound, most, indices, sums);
}

/** As `findNearest`, by guesses alone. Nothing past `enough` can be in the row. */
function findByGuess<T>(query: usize, k: i32, most: i32, enough: f64, indices: usize, sums: usize): i32 {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const usual = guess < leastBound<T>() ? leastBound<T>() : guess;
    const bound = f64x2.extract_lane(f64x2.pmin(f64x2.splat(usual), f64x2.splat(enough)), 0);
    if (usual * leastBound<T>() > 1 || !startBreadthFirst<T>(query, bound, REACH * (k === 1 ? usual : bound)))
      break;
    const count = collect<T>(query, k, bound, most, indices, sums);
    if (k > 1) guess = bound * load<f64>(8 * min(listed, most), FACTORS);
    if (count < 0 || count === k || bound >= enough) return count;
    if (k === 1) guess = 2 * bound;
  }
  return -1;
}

/**
 * Writes the `k` least sums within `limit` in order, and their indices, and returns how many there are. It returns
 * -1 if it must leave the query to the host. A guess that lists more than `most` points was too large.
 */
export function findNearest<T>(
  query: usize,
  k: i32,
  most: i32,
  limit: f64,
  indices: usize,
  sums: usize,
): i32 {
  let enough = limit;
  if (k === 1) {
    // The last answer is no nearer than this one, and often nearly as near.
    store<usize>(CANDIDATES, lastPlace);
    if (measure<T>(query, 1)) enough = min(limit, load<f64>(SUMS));
  }
  let count = -1;
  let isGoodGuess = false;
  if (skips > 0) {
    skips--;
  } else {
    count = findByGuess<T>(query, k, most, enough, indices, sums);
    isGoodGuess = count >= 0 && listed <= most;
    skips = isGoodGuess ? 0 : nextSkips;
    nextSkips = isGoodGuess ? nextSkips >> 1 : min(2 * nextSkips + 1, MAX_SKIPS);
  }
  if (count < 0) {
    const bound = min(enough, 1 / leastBound<T>());
    startNearestFirst();
    count = collect<T>(query, k, bound, k - 1, indices, sums);
    if (count < 0 || (count < k && bound < enough)) return -1;
  }
  const farthest = count < k ? limit : load<f64>(sums + 8 * k - 8);
  if (k === 1 && isGoodGuess) guess += (MARGIN * farthest - guess) * 0.125;
  else if (!isGoodGuess) guess = farthest * (k === 1 ? MARGIN : load<f64>(8 * k, FACTORS));
  return count;
}
