// The results of the batched searches, and how a block's rows get there.
import type { BlockRows } from './batch.js';
import type { WithinJob } from './job.js';
import type { Coordinates } from './sorted.js';

/** The index of an entry for which there is no point. */
export const MISSING = 0xffffffff;

/** `k` entries for each query, nearest first: row `i` is those from `i * k` on. */
export interface NearestResult<Distances = Float64Array> {
  /** Input indices. An entry with no point is `0xffffffff`. */
  indices: Uint32Array;
  /** Euclidean distances. An entry with no point is `Infinity`. */
  distances: Distances;
}

/** Row `i` is the entries from `offsets[i]` up to `offsets[i + 1]`, in an order that is the same on every run. */
export interface WithinResult {
  /** One for each row, and then the number of entries. */
  offsets: Uint32Array;
  /** Input indices. */
  indices: Uint32Array;
  /** Euclidean distances, if the call asked for them. */
  distances?: Float64Array;
}

const MAX_WITHIN_BYTES = 2 ** 32;
/** Rows whose cache lines are fetched together. */
const TOUCHED = 64;
/** Up to this many entries are copied sooner by a loop than by `set`. */
const SHORT_RUN = 64;

const bytesOf = ({ distances }: WithinJob, entries: number): number => entries * (distances ? 12 : 4);

function tooLarge(job: WithinJob, entries: number, isExact: boolean): RangeError {
  const size = `${isExact ? entries : `about ${entries.toPrecision(2)}`} entries`;
  return new RangeError(
    `the result would have ${size} (${(bytesOf(job, entries) / 2 ** 30).toFixed(1)} GiB), too many to hold; ` +
      'take a smaller radius, give queries in batches, or use countWithin',
  );
}

/** Refuses a result that will have `least` entries or more, and probably `likely`, if they are too many. */
export function checkEntries(job: WithinJob, least: number, likely: number): void {
  if (bytesOf(job, least) > MAX_WITHIN_BYTES) throw tooLarge(job, likely, least === likely);
}

/** The result for rows of these lengths, with its offsets filled in. */
export function allocateWithin(job: WithinJob, counts: Uint32Array): WithinResult {
  const offsets = new Uint32Array(counts.length + 1);
  let entries = 0;
  for (let row = 0; row < counts.length; row++) {
    entries += counts[row];
    offsets[row + 1] = entries;
  }
  checkEntries(job, entries, entries);
  try {
    const indices = new Uint32Array(entries);
    return job.distances ? { offsets, indices, distances: new Float64Array(entries) } : { offsets, indices };
  } catch {
    throw tooLarge(job, entries, true);
  }
}

/** Rows that each have `k` entries, or else the entries that `offsets` gives them. */
export interface RowTarget {
  indices: Uint32Array;
  distances?: Coordinates;
  k: number;
  offsets?: Uint32Array;
  excludeSelf: boolean;
}

/** Writes to the ends of some rows in a short loop, in which their cache misses overlap. */
function touchRows(
  { indices, distances, k, offsets }: RowTarget,
  order: Uint32Array,
  from: number,
  to: number,
): void {
  for (let place = from; place < to; place++) {
    const row = order[place];
    const first = offsets ? offsets[row] : row * k;
    const last = (offsets ? offsets[row + 1] : first + k) - 1;
    if (last < first) continue;
    indices[first] = 0;
    indices[last] = 0;
    if (!distances) continue;
    distances[first] = 0;
    distances[(first + last) >>> 1] = 0;
    distances[last] = 0;
  }
}

/** Copies `length` entries of a block to the target. */
function copyEntries(target: RowTarget, to: number, block: BlockRows, from: number, length: number): void {
  const { indices, distances } = target;
  const { indices: foundIndices, distances: foundDistances } = block;
  if (length > SHORT_RUN) {
    indices.set(foundIndices.subarray(from, from + length), to);
    distances?.set(foundDistances.subarray(from, from + length), to);
    return;
  }
  for (let i = 0; i < length; i++) indices[to + i] = foundIndices[from + i];
  if (distances) for (let i = 0; i < length; i++) distances[to + i] = foundDistances[from + i];
}

/** Copies a block's rows, which are in the order of the search, to those of their queries. */
export function writeRows(target: RowTarget, order: Uint32Array, block: BlockRows): void {
  const { indices, distances, k, offsets, excludeSelf } = target;
  const { starts, lengths } = block;
  // Entries that lie side by side at both ends, as those of sorted queries do, are copied as one run.
  let [runTo, runFrom, runLength] = [0, 0, 0];
  const copy = (to: number, from: number, length: number): void => {
    if (to !== runTo + runLength || from !== runFrom + runLength) {
      copyEntries(target, runTo, block, runFrom, runLength);
      runTo = to;
      runFrom = from;
      runLength = 0;
    }
    runLength += length;
  };
  for (let i = 0, from = 0, touched = starts[0]; i < lengths.length; from += lengths[i++]) {
    for (let place = starts[i]; place < starts[i + 1]; place++) {
      if (place === touched) {
        touched = Math.min(place + TOUCHED, starts[lengths.length]);
        if (runLength < SHORT_RUN) touchRows(target, order, place, touched);
      }
      const row = order[place];
      const to = offsets ? offsets[row] : row * k;
      const room = offsets ? offsets[row + 1] - to : k;
      let length = Math.min(lengths[i], room);
      let beforeSelf = excludeSelf ? 0 : length;
      while (beforeSelf < length && block.indices[from + beforeSelf] !== row) beforeSelf++;
      copy(to, from, beforeSelf);
      if (beforeSelf < length) {
        length = lengths[i] - 1;
        copy(to + beforeSelf, from + beforeSelf + 1, length - beforeSelf);
      }
      for (; length < room; length++) {
        indices[to + length] = MISSING;
        if (distances) distances[to + length] = Infinity;
      }
    }
  }
  copyEntries(target, runTo, block, runFrom, runLength);
}

/** Notes the length of each of a block's rows, and returns their sum. */
export function writeCounts(
  counts: Uint32Array,
  job: WithinJob,
  order: Uint32Array,
  { starts, lengths }: BlockRows,
): number {
  let entries = 0;
  for (let i = 0; i < lengths.length; i++) {
    const length = lengths[i] - Number(job.excludeSelf);
    for (let place = starts[i]; place < starts[i + 1]; place++) counts[order[place]] = length;
    entries += length * (starts[i + 1] - starts[i]);
  }
  return entries;
}
