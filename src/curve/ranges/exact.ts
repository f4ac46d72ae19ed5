import { type Block, endKey, halfOf, isInside } from './blocks.js';

/** The first and last key of a run, both included. */
export type KeyRange = [bigint, bigint];

/** Calls `visit` with the first and last block of each range in turn, for as long as it returns true. */
function eachRange(root: Block, visit: (first: Block, last: Block) => unknown): void {
  let first: Block | undefined;
  let last = root;
  const walk = (block: Block | undefined): unknown => {
    if (!block) {
      const goOn = !first || visit(first, last);
      first = undefined;
      return goOn;
    }
    if (!isInside(block)) return walk(halfOf(block, 0)) && walk(halfOf(block, 1));
    first ??= block;
    last = block;
    return true;
  };
  if (walk(root)) walk(undefined);
}

/** The ranges of exactly the keys in the box, unless they are more than `limit`. */
export function exactRanges(root: Block, limit: number): KeyRange[] | undefined {
  // Counting comes first so that a refusal costs no memory.
  let count = 0;
  eachRange(root, () => ++count <= limit);
  if (count > limit) return undefined;
  const ranges: KeyRange[] = [];
  eachRange(root, (first, last) => ranges.push([endKey(first, 0), endKey(last, 1)]));
  return ranges;
}
