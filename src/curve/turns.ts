// How Hamilton's curve lies in the sub-cube at a digit, as seen from the cube around it. `places` masks the
// digit's bits that take part: all of them, but on the continuous curve only those of the level's own axes.

const lowestBit = (value: number): number => value & -value;

/** One more than the place of the lowest bit, and 0 for 0. */
const pastLowestBit = (value: number): number => 32 - Math.clz32(lowestBit(value));

/** The corner at which the curve enters the sub-cube. */
export function entryAt(digit: number, places: number): number {
  return digit && digit ^ (digit >>> 1) ^ (lowestBit(digit & places) | lowestBit(places));
}

/** How much further the axes are rotated in the sub-cube: 1 to `dims`. */
export function turnAt(digit: number, places: number, dims: number): number {
  const skipped = pastLowestBit((digit ^ (digit >>> 1)) & ~(1 << (dims - 1)));
  return skipped + pastLowestBit(places >>> skipped);
}
