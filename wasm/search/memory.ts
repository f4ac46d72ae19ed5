// Fixed scratch and tables, all within the first page.

/** The most points that a collector holds at once. src/search/kernels.ts keeps k to half of it. */
export const MAX_CANDIDATES: i32 = 512;
/** A leaf may add 16 past that, and ranking pads to a multiple of 16. */
const ROOM: i32 = MAX_CANDIDATES + 32;

/** The places of the points that a walk has listed. */
export const CANDIDATES: usize = memory.data(4 * ROOM, 16);
/** Their squared distances in f64, and the high word of each. */
export const SUMS: usize = memory.data(8 * ROOM, 16);
export const KEYS: usize = memory.data(4 * ROOM, 16);
export const RANKS: usize = memory.data(4 * ROOM, 16);
export const TAKEN: usize = memory.data(4 * ROOM, 16);
/** By the number of candidates that a bound gave: the factor to the next bound. The host fills it. */
export const FACTORS: usize = memory.data(8 * ROOM, 16);
/** For each mask of 8 lanes, the numbers of those lanes. */
export const LANES: usize = memory.data(32 * 256, 32);
/** The corners of the box of a group of queries. */
export const LOW: usize = memory.data(8 * 32, 16);
export const HIGH: usize = memory.data(8 * 32, 16);
/** One leaf, or the sums of one node's children. */
export const SPARE: usize = memory.data(8 * 32 * 16, 16);
/** While fewer boxes than this wait, a walk opens the nearest of all; past it, the nearest of the last node's. */
export const SORTED: i32 = 192;
/** The boxes that wait: a sum, and 8 bytes on a node. Each of 16 levels may add 4. */
export const WAITING: usize = memory.data(16 * (SORTED + 64), 16);
