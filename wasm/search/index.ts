// The nearest points to queries that come in the curve's order. Each query guesses a bound from the one before,
// lists the points within it, and ranks them. A guess that holds too few or too many is corrected.
import { measure, place } from './rank';
import { descend, queueEnd, scanLeaves } from './scan';
import { FACTORS, HIGH, LOW, PACK } from './state';

/** Has the host fill a row by its general search. Returns a bound to go on with. */
declare function searchAlone(row: i32): f64;

export const factors: usize = FACTORS;
export const free: usize = __heap_base;

const MISSING: u32 = 0xffffffff;
const ATTEMPTS: i32 = 5;
/** The most queries that share one descent. */
const GROUP: i32 = 32;
/** How far past its first query's bound a group's nodes reach. */
const REACH: f64 = 1.6;
/** A group's box is no wider than this, in squared units of its reach. */
const WIDTH: f64 = 9;
/** Covers the rounding of a sum of 32 squares in f32. */
const SLACK: f64 = 1 + 1.0 / 131072;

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

/**
 * `twigs` are the leaves' parents, and `branches` the levels above them. The queue has room for twice `queueBytes`
 * and 64 more. A query with more nodes than fit, or over `most` candidates, is left to the host.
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

/** Between these powers of two, T's sums neither underflow nor overflow by enough to matter. */
function leastBound<T>(): f64 {
  return reinterpret<f64>(u64(1023 - (sizeof<T>() === 4 ? 100 : 800)) << 52);
}

function splatBound<T>(bound: f64): v128 {
  return v128.splat<T>(<T>(bound * SLACK));
}

/** Bounds the queries from `query` on in LOW and HIGH, while they stay close. Returns the end of that group. */
function boundGroup<T>(dims: usize, query: usize, end: usize, width: T): usize {
  const stride = dims * sizeof<T>();
  for (let axis: usize = 0; axis < stride; axis += sizeof<T>()) {
    let low = load<T>(query + axis);
    let high = low;
    for (let at = query + stride; at < end; at += stride) {
      const value = load<T>(at + axis);
      const nextLow = v128.extract_lane<T>(v128.pmin<T>(v128.splat<T>(low), v128.splat<T>(value)), 0);
      const nextHigh = v128.extract_lane<T>(v128.pmax<T>(v128.splat<T>(high), v128.splat<T>(value)), 0);
      if (nextHigh - nextLow > width) {
        end = at;
        break;
      }
      low = nextLow;
      high = nextHigh;
    }
    store<T>(axis, low, LOW);
    store<T>(axis, high, HIGH);
  }
  return end;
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

function searchRows<T>(dims: usize, query: usize, rows: i32, indices: usize, sums: usize): void {
  const stride = dims * sizeof<T>();
  const least = leastBound<T>();
  const last = query + rows * stride;
  let groupEnd = query;
  let reach: f64 = 0;
  let head = queue;
  let end = queue;
  for (let row = 0; row < rows; row++, query += stride, indices += 4 * k, sums += 8 * k) {
    if (row > 0 && isRepeat<T>(dims, query)) {
      for (let i = 0; i < k; i++) {
        store<u32>(indices + 4 * i, load<u32>(indices + 4 * (i - k)));
        store<f64>(sums + 8 * i, load<f64>(sums + 8 * (i - k)));
      }
      continue;
    }
    let bound = guess;
    let tooSmall: f64 = 0;
    let tooLarge: f64 = Infinity;
    for (let attempt = 0; ; attempt++) {
      bound = bound > limit ? limit : bound;
      bound = bound < least ? least : bound;
      if (attempt === ATTEMPTS || bound * least > 1) {
        guess = searchAlone(row);
        break;
      }
      if (query >= groupEnd || bound > reach) {
        reach = bound * REACH;
        groupEnd = boundGroup<T>(dims, query, min(last, query + GROUP * stride), <T>sqrt(reach * WIDTH));
        store<usize>(queue, root);
        head = descend<T>(
          dims,
          LOW,
          HIGH,
          splatBound<T>(reach),
          queue,
          queue + 4,
          branches,
          queue + queueBytes,
        );
        end = queueEnd;
      }
      const padded = splatBound<T>(bound);
      const full = queue + 2 * queueBytes;
      const leaves = inline.always(descend<T>(dims, query, query, padded, head, end, twigs, full));
      const count = queueEnd >= full ? most + 1 : scanLeaves<T>(dims, query, padded, leaves, queueEnd, most);
      const next = bound * load<f64>(8 * count, FACTORS);
      const isAll = bound >= limit;
      if (count > most) {
        tooLarge = bound;
        groupEnd = query;
      } else {
        if (count >= k || isAll) {
          if (count > 0) {
            if (!measure<T>(dims, query, count, 1 / bound)) {
              attempt = ATTEMPTS - 1;
              continue;
            }
            place(count, 16 * stride, indices, sums);
          }
          if (isAll || load<f64>(sums + 8 * k - 8) <= bound) {
            finishRow(min(count, k), indices, sums);
            guess = next;
            break;
          }
        }
        tooSmall = bound;
      }
      bound =
        next > tooSmall && next < tooLarge
          ? next
          : tooLarge < Infinity
            ? sqrt(tooSmall) * sqrt(tooLarge)
            : bound * 1.1;
    }
  }
}

/** Fills a row for each query. Both outputs need room for `most` entries more. */
export function search(size: i32, queries: usize, rows: i32, indices: usize, distances: usize): void {
  if (size === 4) searchRows<f32>(dims, queries, rows, indices, distances);
  else searchRows<f64>(dims, queries, rows, indices, distances);
}
