import { checkInteger, show } from '../checks.js';
import type { CurveShape } from '../shape.js';
import { rootBlock } from './blocks.js';
import { coverRanges } from './cover.js';
import { exactRanges, type KeyRange } from './exact.js';

export interface RangeOptions {
  /** The most ranges to return. If the box needs more, they take in some keys outside it. */
  maxRanges?: number;
}

/** An answer has at most this many ranges, divided by the words of a key: time and memory grow with both. */
const MAX_RANGE_WORDS = 2 ** 19;

export function boxRanges(
  curve: CurveShape,
  minCell: unknown,
  maxCell: unknown,
  options: RangeOptions,
): KeyRange[] {
  const root = rootBlock(curve, minCell, maxCell);
  if (typeof options !== 'object' || options === null) {
    throw new TypeError(`options must be an object such as { maxRanges: 64 }, got ${show(options)}`);
  }
  const { maxRanges } = options;
  const limit = Math.floor(MAX_RANGE_WORDS / curve.keyWords);
  if (maxRanges !== undefined && checkInteger('maxRanges', maxRanges, 1) <= limit) {
    return coverRanges(root, maxRanges);
  }
  const ranges = exactRanges(root, limit);
  if (ranges) return ranges;
  throw new RangeError(
    `this box has more than ${limit} ranges, the limit for ${curve.keyBits}-bit keys; ` +
      `pass a maxRanges of ${limit} or less, such as { maxRanges: 64 }, for a superset`,
  );
}
