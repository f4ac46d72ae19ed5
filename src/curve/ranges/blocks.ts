// A box query goes down the curve's tree, and keeps track of how each block of keys lies to the box.
import { axisOf, type Descent, descend, sideOf, startDescent } from '../descent.js';
import { type CurveShape, checkCell } from '../shape.js';

/** A box of cells, as the number of cells that it leaves out below and above on each axis. */
interface Query {
  below: Int32Array;
  above: Int32Array;
}

/** The `2^freeBits` keys with one prefix. At least one of them is in the query's box. */
export interface Block extends Descent {
  query: Query;
  freeBits: number;
  /** The prefix: its whole chunks, and the bits since. A bigint step for each bit would be most of the work. */
  chunks: bigint;
  tail: number;
  /** Masks of the axes on which the block sticks out of the box. */
  outBelow: number;
  outAbove: number;
}

const CHUNK_BITS = 30;

/** The whole curve, as a block of the query for this box. */
export function rootBlock(curve: CurveShape, minCell: unknown, maxCell: unknown): Block {
  const min = checkCell(curve, 'minCell', minCell);
  const max = checkCell(curve, 'maxCell', maxCell);
  const axis = min.findIndex((value, i) => value > max[i]);
  if (axis >= 0) throw new RangeError(`minCell, axis ${axis}, is ${min[axis]}, above maxCell's ${max[axis]}`);
  const below = new Int32Array(min);
  const above = new Int32Array(max.map((value, i) => 2 ** curve.bits[i] - 1 - value));
  const axesOf = (margins: Int32Array): number =>
    margins.reduce((mask, margin, i) => (margin ? mask | (1 << i) : mask), 0);
  const { level, slot, frame, digit, code } = startDescent(curve);
  // The same order of properties as in `halfOf`, so that all blocks have one shape.
  return {
    query: { below, above },
    freeBits: curve.keyBits,
    chunks: 0n,
    tail: 0,
    outBelow: axesOf(below),
    outAbove: axesOf(above),
    curve,
    level,
    slot,
    frame,
    digit,
    code,
  };
}

export function isInside(block: Block): boolean {
  return (block.outBelow | block.outAbove) === 0;
}

/** The half of a block whose next key bit is `bit`, unless it misses the box. The block is not inside. */
export function halfOf(block: Block, bit: number): Block | undefined {
  const { query, curve, level, slot, frame, digit, code } = block;
  const axis = axisOf(block);
  const isUpper = sideOf(block, bit);
  const mask = 1 << axis;
  // The margins within the block, shifted so that the sign tells whether one covers a whole half.
  const below = block.outBelow & mask ? query.below[axis] << (31 - level) : 0;
  const above = block.outAbove & mask ? query.above[axis] << (31 - level) : 0;
  if ((isUpper ? above : below) < 0) return undefined;
  const far = isUpper ? below : above;
  const cleared = far < 0 && far << 1 ? 0 : mask;

  const freeBits = block.freeBits - 1;
  let { chunks } = block;
  let tail = (block.tail << 1) | bit;
  if (freeBits % CHUNK_BITS === 0) {
    chunks |= BigInt(tail) << BigInt(freeBits);
    tail = 0;
  }
  const outBelow = isUpper ? block.outBelow & ~cleared : block.outBelow;
  const outAbove = isUpper ? block.outAbove : block.outAbove & ~cleared;
  return descend(
    { query, freeBits, chunks, tail, outBelow, outAbove, curve, level, slot, frame, digit, code },
    bit,
  );
}

/** The first (`end` 0) or last (`end` 1) key of a block that is in the box. */
export function endKey(from: Block, end: number): bigint {
  let block = from;
  while (!isInside(block)) block = halfOf(block, end) ?? (halfOf(block, 1 - end) as Block);
  const next = block.chunks + (BigInt(block.tail + end) << BigInt(block.freeBits));
  return end ? next - 1n : next;
}
