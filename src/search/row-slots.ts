// Shared memory in which a block's rows pass to the calling thread. A new array for each block would cost a worker
// its page faults, and the calling thread, which is the busiest, the collection of as much garbage as the result is large.
import type { Threads } from '../threads/steps.js';
import type { Hits } from './hits.js';

export interface RowSlots {
  /** Entries in a slot. */
  size: number;
  isTaken: Int32Array;
  indices: Uint32Array;
  distances: Float64Array;
}

/** Enough that a worker seldom finds none while the calling thread is busy. Those that are never used cost nothing. */
const SLOTS_A_THREAD = 32;
const MAX_ENTRIES = 2 ** 23;

export function createSlots(threads: Threads, entries: number): RowSlots {
  // Even, so that the copies are aligned alike.
  const size = entries + (entries & 1);
  const count = Math.min(SLOTS_A_THREAD * threads.count, Math.floor(MAX_ENTRIES / size));
  return {
    size,
    isTaken: threads.allocate(Int32Array, count).fill(0),
    indices: threads.allocate(Uint32Array, count * size),
    distances: threads.allocate(Float64Array, count * size),
  };
}

/** The hits in a slot, if one is free. */
export function copyToSlot(
  { size, isTaken, indices, distances }: RowSlots,
  hits: Hits,
  hasDistances: boolean,
): { slot: number; indices: Uint32Array; distances: Float64Array } | undefined {
  const slot = isTaken.findIndex((_, at) => Atomics.compareExchange(isTaken, at, 0, 1) === 0);
  if (slot < 0) return undefined;
  const [start, measured] = [slot * size, hasDistances ? hits.length : 0];
  indices.set(hits.indices.subarray(0, hits.length), start);
  distances.set(hits.distances.subarray(0, measured), start);
  return {
    slot,
    indices: indices.subarray(start, start + hits.length),
    distances: distances.subarray(start, start + measured),
  };
}

export function freeSlot({ isTaken }: RowSlots, slot: number): void {
  Atomics.store(isTaken, slot, 0);
}
