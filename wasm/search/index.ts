// The nearest points to queries that come in the curve's order. Each query guesses a bound from the one before,
// lists the points within it, and ranks them. A guess that holds too few or too many is corrected, and
// a query whose guesses fail takes a walk.
import { measure, place } from './rank';
import { descend, queueEnd, scanLeaves } from './scan';
import { FACTORS, HIGH, LOW, leastBound, PACK, padBound } from './state';
import { walk } from './walk';

/** Has the host fill a row: it copes with any ties, and with sums of any size. */
declare function fillRow(row: i32): void;

export const factors: usize = FACTORS;

const MISSING: u32 = 0xffffffff;
const ATTEMPTS: i32 = 3;
/** After failures in a row, up to this many queries walk without a guess. */
const MAX_REST: i32 = 31;
/** The most queries that share one descent. */
const GROUP: i32 = 32;
/** How far past its first query's bound a group's nodes reach. */
const REACH: f64 = 1.6;
/** A group's box is no wider than this, in squared units of its reach. */
const WIDTH: f64 = 9;

let dims: usize = 0;
let k: i32 = 0;
let most: i32 = 0;
let limit: f64 = 0;
let twigs: usize = 0;
let branches: usize = 0;
let root: usize = 0;
let queue: usize = 0;
let queueBytes: usize = 0;

let guess: f64 = 0;
/** The queries before `groupEnd` have all points within `reach` under the queue's nodes from `head` to `end`. */
let groupEnd: usize = 0;
let reach: f64 = 0;
let head: usize = 0;
let end: usize = 0;

/**
 * `twigs` are the leaves' parents, and `branches` the levels above them. The queue has room for twice `queueBytes`
 * and 64 more. A query with more nodes than fit, or over `most` candidates, has guessed too high.
 */
export function prepare(
  dims_: usize,
  k_: i32,
  most_: i32,
  limit_: f64,
  twigs_: usize,
  branches_: usize,
  root_: usize,
  queue_: usize,
  queueBytes_: usize,
): void {
  dims = dims_;
  k = k_;
  most = most_;
  limit = limit_;
  twigs = twigs_;
  branches = branches_;
  root = root_;
  queue = queue_;
  queueBytes = queueBytes_;
  for (let mask = 0; mask < 16; mask++) {
    let at = PACK + 16 * mask;
    for (let lane = 0; lane < 4; lane++) {
      store<u32>(at, 0x03020100 + 0x04040404 * lane);
      at += 4 * ((mask >> lane) & 1);
    }
  }
}

/** Bounds the queries from `query` on in LOW and HIGH, while they stay close. Returns the end of that group. */
function boundGroup<T>(dims: usize, query: usize, last: usize, width: T): usize {
  const stride = dims * sizeof<T>();
  for (let axis: usize = 0; axis < stride; axis += sizeof<T>()) {
    let low = load<T>(query + axis);
    let high = low;
    for (let at = query + stride; at < last; at += stride) {
      const value = load<T>(at + axis);
      const nextLow = v128.extract_lane<T>(v128.pmin<T>(v128.splat<T>(low), v128.splat<T>(value)), 0);
      const nextHigh = v128.extract_lane<T>(v128.pmax<T>(v128.splat<T>(high), v128.splat<T>(value)), 0);
      if (nextHigh - nextLow > width) {
        last = at;
        break;
      }
      low = nextLow;
      high = nextHigh;
    }
    store<T>(axis, low, LOW);
    store<T>(axis, high, HIGH);
  }
  return last;
}

function isRepeat<T>(dims: usize, query: usize): bool {
  const stride = dims * sizeof<T>();
  for (let at = query; at < query + stride; at += sizeof<T>()) {
    if (load<T>(at) !== load<T>(at - stride)) return false;
  }
  return true;
}

/** Turns a row of `count` sums into distances, and marks the rest as missing. */
function finishRow(count: i32, indices: usize, sums: usize): void {
  while (count > 0 && load<f64>(sums + 8 * count - 8) > limit) count--;
  for (let at = sums; at < sums + 8 * count; at += 16) v128.store(at, f64x2.sqrt(v128.load(at)));
  for (let i = count; i < k; i++) {
    store<u32>(indices + 4 * i, MISSING);
    store<f64>(sums + 8 * i, Infinity);
  }
}

function openGroup<T>(query: usize, last: usize, bound: f64): void {
  reach = bound * REACH;
  groupEnd = boundGroup<T>(
    dims,
    query,
    min(last, query + GROUP * dims * sizeof<T>()),
    <T>sqrt(reach * WIDTH),
  );
  store<usize>(queue, root);
  head = descend<T>(
    dims,
    LOW,
    HIGH,
    v128.splat<T>(padBound<T>(reach)),
    queue,
    queue + 4,
    branches,
    queue + queueBytes,
  );
  end = queueEnd;
}

/** As `walk`, by guesses. `last` is the end of the queries. */
function guessRow<T>(query: usize, last: usize, indices: usize, sums: usize): i32 {
  const least = leastBound<T>();
  let bound = guess;
  let tooSmall: f64 = 0;
  let tooLarge: f64 = Infinity;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    if (bound > limit) bound = limit;
    if (bound < least) bound = least;
    if (bound * least > 1) break;
    if (query >= groupEnd || bound > reach) openGroup<T>(query, last, bound);
    const padded = v128.splat<T>(padBound<T>(bound));
    const full = queue + 2 * queueBytes;
    const leaves = inline.always(descend<T>(dims, query, query, padded, head, end, twigs, full));
    const count = queueEnd >= full ? most + 1 : scanLeaves<T>(dims, query, padded, leaves, queueEnd, most);
    guess = bound * load<f64>(8 * count, FACTORS);
    if (count > most) {
      tooLarge = bound;
      groupEnd = 0;
    } else {
      if (count >= k || bound >= limit) {
        if (count === 0) return 0;
        if (!measure<T>(dims, query, count, 1 / bound)) break;
        place(count, 16 * dims * sizeof<T>(), indices, sums);
        // The padding may have let in a point that is past the bound, and left out a nearer one.
        if (bound >= limit || load<f64>(sums + 8 * k - 8) <= bound) return min(count, k);
      }
      tooSmall = bound;
    }
    bound = guess > tooSmall && guess < tooLarge ? guess : sqrt(tooSmall) * sqrt(tooLarge);
  }
  return -1;
}

function searchRows<T>(query: usize, rows: i32, indices: usize, sums: usize): void {
  const stride = dims * sizeof<T>();
  const last = query + rows * stride;
  let rest = 0;
  let nextRest = 0;
  groupEnd = 0;
  for (let row = 0; row < rows; row++, query += stride, indices += 4 * k, sums += 8 * k) {
    if (row > 0 && isRepeat<T>(dims, query)) {
      memory.copy(indices, indices - 4 * k, 4 * k);
      memory.copy(sums, sums - 8 * k, 8 * k);
      continue;
    }
    let count = -1;
    if (rest > 0) {
      rest--;
    } else {
      count = guessRow<T>(query, last, indices, sums);
      rest = count < 0 ? nextRest : 0;
      nextRest = count < 0 ? min(2 * nextRest + 1, MAX_REST) : nextRest >> 1;
    }
    if (count >= 0) {
      finishRow(count, indices, sums);
      continue;
    }
    count = walk<T>(dims, query, k, limit, root, twigs, indices, sums);
    if (count < 0) fillRow(row);
    else finishRow(count, indices, sums);
    const farthest = load<f64>(sums + 8 * k - 8);
    guess = farthest * farthest * load<f64>(8 * k, FACTORS);
  }
}

/** Fills a row for each query. Both outputs need room for `most` entries more. */
export function search(size: i32, queries: usize, rows: i32, indices: usize, distances: usize): void {
  if (size === 4) searchRows<f32>(queries, rows, indices, distances);
  else searchRows<f64>(queries, rows, indices, distances);
}
