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
