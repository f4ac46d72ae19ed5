// The memory and settings of one batch. src/search/simd.ts lays out the tree and fills the tables.

/** The most points that one query ranks. */
export const MAX_CANDIDATES: i32 = 512;
/** A leaf may add 16 past that, and ranking pads to a multiple of 16. */
const ROOM: i32 = MAX_CANDIDATES + 32;

/** For each mask of 4 lanes, the swizzle that packs those lanes to the front. */
export const PACK: usize = memory.data(16 * 16, 16);
/** By the number of candidates that a bound gave: the factor to the next bound. */
export const FACTORS: usize = memory.data(8 * ROOM, 16);
export const CANDIDATES: usize = memory.data(4 * ROOM, 16);
export const SUMS: usize = memory.data(8 * ROOM, 16);
export const KEYS: usize = memory.data(4 * ROOM, 16);
export const RANKS: usize = memory.data(4 * ROOM, 16);
export const TAKEN: usize = memory.data(4 * ROOM, 16);
/** The corners of the box of a group of queries. */
export const LOW: usize = memory.data(8 * 32, 16);
export const HIGH: usize = memory.data(8 * 32, 16);
/** While fewer boxes than this wait, a walk opens the nearest of all; past it, the nearest of the last node's. */
export const SORTED: i32 = 192;
/** A walk's boxes: a sum in f64, and an address. Each of 16 levels may add 4. */
export const WAITING: usize = memory.data(16 * (SORTED + 64), 16);

/** Covers the rounding of a sum of 32 squares in f32. */
const SLACK: f64 = 1 + 1.0 / 131072;

/** From this bound to its inverse, the sums of T neither underflow nor overflow by enough to matter. */
export function leastBound<T>(): f64 {
  return reinterpret<f64>(u64(1023 - (sizeof<T>() === 4 ? 100 : 800)) << 52);
}

/** A sum in T is within this if the exact one is within `bound`. */
export function padBound<T>(bound: f64): T {
  return <T>(SLACK * (bound < leastBound<T>() ? leastBound<T>() : bound));
}
