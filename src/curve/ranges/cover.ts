// The best cover by n ranges leaves out the n - 1 largest gaps. Large gaps show among large blocks, so the
// blocks on the box's surface are halved, all in step, only until there are several for each range.
import { type Block, endKey, halfOf, isInside } from './blocks.js';
import type { KeyRange } from './exact.js';

/** The keys between two neighbours among the blocks that meet the box. */
interface Gap {
  before: Block;
  after: Block;
  /** How many are known to be outside. It only ranks gaps, so it may round. */
  size: number;
}

/** A block that is partly outside the box, and the gaps at its ends. */
interface CoverPiece {
  block: Block;
  left: Gap;
  right: Gap;
}

const MAX_RUNNERS_UP = 1024;

/** The pieces at which to stop. Each holds the end of a range, so two for each range are the least that will do. */
function budgetFor(maxRanges: number): number {
  return Math.max(512, 2 * maxRanges + Math.min(14 * maxRanges, 2 ** 16));
}

/** All the gaps between the box's ranges, or else at least `maxRanges - 1` large ones. */
function findGaps(root: Block, maxRanges: number): Gap[] {
  const gaps: Gap[] = [];
  const widen = (gap: Gap, size: number): void => {
    if (gap.size === 0) gaps.push(gap);
    gap.size += size;
  };
  let pieces: CoverPiece[] = [];
  const place = (block: Block, left: Gap, right: Gap): void => {
    left.after = right.before = block;
    if (!isInside(block)) pieces.push({ block, left, right });
  };
  // What lies before the first range and after the last is no gap: a size above 0 keeps it off the list.
  const beyond: Gap = { before: root, after: root, size: Infinity };
  place(root, beyond, beyond);

  let budget = budgetFor(maxRanges);
  while (pieces.length > 0) {
    let parents = pieces;
    if (parents.length > budget) {
      if (gaps.length >= maxRanges - 1) break;
      // The gaps lie deeper. Follow an even sample, of just enough pieces to be sure of finding them.
      budget = 2 * maxRanges;
      const step = pieces.length / budget;
      parents = [];
      for (let i = 0; i < budget; i++) parents.push(pieces[Math.floor(i * step)]);
    }
    pieces = [];
    const halfSize = 2 ** (parents[0].block.freeBits - 1);
    for (const { block, left, right } of parents) {
      const before = halfOf(block, 0);
      const after = halfOf(block, 1);
      if (before && after) {
        const middle: Gap = { before, after, size: 0 };
        place(before, left, middle);
        place(after, middle, right);
      } else {
        widen(before ? right : left, halfSize);
        place((before ?? after) as Block, left, right);
      }
    }
  }
  return gaps;
}

/** At most `maxRanges` ranges that hold every key in the box, and begin and end with such keys. */
export function coverRanges(root: Block, maxRanges: number): KeyRange[] {
  const ends = findGaps(root, maxRanges)
    .sort((a, b) => b.size - a.size)
    // A gap reaches into the blocks beside it, so the runners-up are measured too.
    .slice(0, maxRanges - 1 + Math.min(maxRanges - 1, MAX_RUNNERS_UP))
    .map(({ before, after }) => {
      const last = endKey(before, 1);
      const first = endKey(after, 0);
      return { last, first, size: first - last };
    })
    .sort((a, b) => (a.size > b.size ? -1 : a.size < b.size ? 1 : 0))
    .slice(0, maxRanges - 1)
    .sort((a, b) => (a.last < b.last ? -1 : 1));
  const firsts = [endKey(root, 0), ...ends.map(({ first }) => first)];
  return firsts.map((first, i) => [first, ends[i]?.last ?? endKey(root, 1)]);
}
