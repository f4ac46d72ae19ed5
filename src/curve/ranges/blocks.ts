// The keys that share a prefix fill a box of cells, and each further bit halves it along one axis. So a query
// walks a binary tree, however many dimensions there are.
import { type CurveShape, checkCell, levelsOf } from '../shape.js';
import { type Frame, hamiltonChild, skillingChild, topFrame } from './frames.js';

/** A box of cells, as the number of cells that it leaves out below and above on each axis. */
interface Query {
  curve: CurveShape;
  below: Int32Array;
  above: Int32Array;
}

/** The `2^freeBits` keys with one prefix. At least one of them is in the query's box. */
export interface Block {
  query: Query;
  freeBits: number;
  /** The prefix: its whole chunks, and the bits since. A bigint step for each bit would be most of the work. */
  chunks: bigint;
  tail: number;
  /** Masks of the axes on which the block sticks out of the box. */
  outBelow: number;
  outAbove: number;
  /** Where the next key bit belongs. */
  level: number;
  slot: number;
  frame: Frame;
  /** The level's digit so far, and its Gray code. */
  digit: number;
  code: number;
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
  return skipAbsentAxes({
    query: { curve, below, above },
    freeBits: curve.keyBits,
    chunks: 0n,
    tail: 0,
    outBelow: axesOf(below),
    outAbove: axesOf(above),
    level: levelsOf(curve) - 1,
    slot: 0,
    frame: topFrame(curve),
    digit: 0,
    code: 0,
  });
}

export function isInside(block: Block): boolean {
  return (block.outBelow | block.outAbove) === 0;
}

/** Moves on to the next slot, given the Gray code's bit in this one. */
function advance(block: Block, codeBit: number): void {
  const { dims, variant } = block.query.curve;
  block.code = (block.code << 1) | codeBit;
  block.digit = (block.digit << 1) | ((block.digit & 1) ^ codeBit);
  if (++block.slot < dims) return;
  block.slot = 0;
  block.level--;
  // Skilling's Gray code runs on through the levels; Hamilton's starts afresh.
  if (variant === 'skilling') block.frame = skillingChild(block.frame, block.code);
  else if (variant !== 'morton') {
    block.frame = hamiltonChild(block.frame, block.digit);
    block.digit = 0;
  }
}

/** A compact key has no bit for an axis at a level that the axis lacks: all cells are in its lower half. */
function skipAbsentAxes(block: Block): Block {
  const { bits } = block.query.curve;
  while (bits[block.frame[block.slot] >> 1] <= block.level) advance(block, block.frame[block.slot] & 1);
  return block;
}

/** The half of a block whose next key bit is `bit`, unless it misses the box. The block is not inside. */
export function halfOf(block: Block, bit: number): Block | undefined {
  const { query, level, slot, frame, digit, code } = block;
  const codeBit = query.curve.variant === 'morton' ? bit : bit ^ (digit & 1);
  const axis = frame[slot] >> 1;
  const isUpper = codeBit ^ (frame[slot] & 1);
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
  const half = { query, freeBits, chunks, tail, outBelow, outAbove, level, slot, frame, digit, code };
  advance(half, codeBit);
  return skipAbsentAxes(half);
}

/** The first (`end` 0) or last (`end` 1) key of a block that is in the box. */
export function endKey(from: Block, end: number): bigint {
  let block = from;
  while (!isInside(block)) block = halfOf(block, end) ?? (halfOf(block, 1 - end) as Block);
  const next = block.chunks + (BigInt(block.tail + end) << BigInt(block.freeBits));
  return end ? next - 1n : next;
}
