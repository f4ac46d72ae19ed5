// Batched searches, for src/search/kernels.ts. Each batch has an instance of its own.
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

function searchRows<T>(
  first: usize,
  rows: i32,
  k: i32,
  most: i32,
  limit: f64,
  lengths: usize,
  indices: usize,
  distances: usize,
  room: i32,
  hasDistances: bool,
): i32 {
  const stride = dims * sizeof<T>();
  setQueries(first + usize(rows) * stride);
  let entries = 0;
  let row = 0;
  for (let query = first; row < rows && (room === 0 || entries < room); row++, query += stride) {
    const indicesAt = indices + 4 * entries;
    const sumsAt = distances + 8 * entries;
    const length =
      k > 0
        ? findNearest<T>(query, k, most, limit, indicesAt, sumsAt)
        : findWithin<T>(query, limit, indicesAt, sumsAt, room - entries);
    if (length < 0) break;
    store<i32>(lengths + 4 * row, length);
    if (room === 0) continue;
    entries += length;
    for (let at = sumsAt; hasDistances && at < sumsAt + 8 * length; at += 16)
      v128.store(at, f64x2.sqrt(v128.load(at)));
  }
  written = entries;
  return row;
}

/**
 * Writes the rows of the queries one after another, as indices and distances, and the length of each. A `k`
 * of 0 takes all points within `limit`. The outputs hold `room` entries and 1,024 more; with no room it only counts.
 * It returns how many rows it did before one that did not fit, or that it must leave to the host.
 */
export function search(
  size: i32,
  first: usize,
  rows: i32,
  k: i32,
  most: i32,
  limit: f64,
  lengths: usize,
  indices: usize,
  distances: usize,
  room: i32,
  hasDistances: bool,
): i32 {
  if (size === 4)
    return searchRows<f32>(first, rows, k, most, limit, lengths, indices, distances, room, hasDistances);
  return searchRows<f64>(first, rows, k, most, limit, lengths, indices, distances, room, hasDistances);
}
