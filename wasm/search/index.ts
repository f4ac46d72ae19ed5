// Batched searches, for src/search/kernels.ts. Each batch has an instance of its own, whose globals are its settings.
import { FACTORS } from './memory';
import { findNearest } from './nearest';
import { dims } from './tree';
import { setQueries } from './walk';
import { findWithin } from './within';

export { setTree } from './tree';
export { setQueue } from './walk';

export const factors: usize = FACTORS;
/** The entries that the last `search` wrote. */
export let written: i32 = 0;

let k: i32 = 0;
let most: i32 = 0;
let limit: f64 = 0;
let indices: usize = 0;
let distances: usize = 0;
let room: i32 = 0;
let hasDistances = false;

/** A row has the `nearest` points whose sums are within `sumLimit`, or with 0 all of them. See `findNearest`. */
export function setRows(nearest: i32, mostListed: i32, sumLimit: f64): void {
  k = nearest;
  most = mostListed;
  limit = sumLimit;
}

/** Both outputs hold `entries`, and 1,024 more. With no entries, a search only counts. */
export function setOutput(indicesAt: usize, distancesAt: usize, entries: i32, takesRoots: bool): void {
  indices = indicesAt;
  distances = distancesAt;
  room = entries;
  hasDistances = takesRoots;
}

function searchRows<T>(query: usize, rows: i32, lengths: usize): i32 {
  const stride = dims * sizeof<T>();
  setQueries(query + usize(rows) * stride);
  written = 0;
  let row = 0;
  for (; row < rows && (room === 0 || written < room); row++, query += stride) {
    const sums = distances + 8 * written;
    const length =
      k > 0
        ? findNearest<T>(query, k, most, limit, indices + 4 * written, sums)
        : findWithin<T>(query, limit, indices + 4 * written, sums, room - written);
    if (length < 0) break;
    store<i32>(lengths + 4 * row, length);
    if (room === 0) continue;
    written += length;
    if (!hasDistances) continue;
    for (let at = sums; at < sums + 8 * length; at += 16) v128.store(at, f64x2.sqrt(v128.load(at)));
  }
  return row;
}

/**
 * Writes the rows of the queries, whose floats have `size` bytes, one after another, and the length of each. It returns
 * how many it did before one that did not fit, or that it must leave to the host.
 */
export function search(size: i32, queries: usize, rows: i32, lengths: usize): i32 {
  return size === 4 ? searchRows<f32>(queries, rows, lengths) : searchRows<f64>(queries, rows, lengths);
}
