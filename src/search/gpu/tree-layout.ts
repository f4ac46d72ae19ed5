// The sizes of a tree's buffer. shaders/search/tree/layout.wgsl describes it, and works out the same.
import { roundUp } from '../../gpu/buffers.js';
import type { Resource } from '../../gpu/passes/dispatch.js';
import { type Range, rangeOf } from '../../gpu/passes/ranges.js';
import { LEAF } from '../tree.js';

/** The levels of boxes over the 2^27 points that fill the largest binding. */
export const MAX_LEVELS = 12;

/** What a tree's points are. */
export interface TreeFormat {
  dims: number;
  /** The 32-bit words of a coordinate: 1 for an f32, and 2 for an f64. */
  words: number;
}

/** Of a packed point's coordinates. */
export const pointBytes = ({ dims, words }: TreeFormat): number => 4 * dims * words;

/** The `vec4u` that hold a point's coordinates and its index. */
export const recordVectors = ({ dims, words }: TreeFormat): number => Math.ceil((dims * words + 1) / 4);

/** The `vec4u` before the first point, in whole cache lines. */
export const headVectors = ({ dims }: TreeFormat): number => roundUp(1 + 2 * dims, 8);

/** The part of a tree before its points, which is all that it takes to find a key. */
export const headOf = (format: TreeFormat, tree: Resource): Range => ({
  ...rangeOf(tree),
  size: 16 * headVectors(format),
});

export const leavesOf = (count: number): number => Math.ceil(count / LEAF);

export function treeBytes(format: TreeFormat, count: number): number {
  const leaves = leavesOf(count);
  const groups = Math.floor(leaves / 3) + 1 + 2 * MAX_LEVELS;
  return 16 * (headVectors(format) + (LEAF * leaves + 8 * groups) * recordVectors(format) + leaves);
}

/** The most points, in whole leaves and one leaf at least, whose tree fits in `bytes`. */
export function pointsWithin(format: TreeFormat, bytes: number): number {
  const empty = treeBytes(format, 0);
  const threeLeaves = treeBytes(format, 3 * LEAF) - empty;
  return LEAF * Math.max(1, 3 * Math.floor((bytes - empty) / threeLeaves));
}
