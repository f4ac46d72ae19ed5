import { checkInteger, checkObject } from '../../base/checks.js';
import { warnOfTypos } from '../../base/options.js';
import type { CurveShape } from '../shape.js';
import { rootBlock } from './blocks.js';
import { coverRanges } from './cover.js';
import { exactRanges, type KeyRange } from './exact.js';

/** The options of `curve.ranges`. */
export interface RangeOptions {
  /** The most ranges to return, 1 or more. If the box needs more, they take in some keys outside it. */
  maxRanges?: number;
}

/** The most ranges in an answer. Time and memory grow with the key's width, so wide keys get fewer. */
function limitOf({ keyWords }: CurveShape): number {
  return Math.floor(2 ** 18 / (keyWords > 2 ? keyWords : 1));
}

export function boxRanges(
  curve: CurveShape,
  minCell: unknown,
  maxCell: unknown,
  options: RangeOptions,
): KeyRange[] {
  const root = rootBlock(curve, minCell, maxCell);
  checkObject(options, 'options must be an object such as { maxRanges: 64 }');
  warnOfTypos('curve.ranges', options, ['maxRanges'], { maxCount: 'maxRanges' });
  const maxRanges =
    options.maxRanges === undefined ? Infinity : checkInteger('maxRanges', options.maxRanges, 1);
  const limit = limitOf(curve);
  const ranges = exactRanges(root, Math.min(maxRanges, limit));
  if (ranges) return ranges;
  if (maxRanges <= limit) return coverRanges(root, maxRanges);
  throw new RangeError(
    `this box has more than ${limit} ranges, the limit for ${curve.keyBits}-bit keys; ` +
      `pass a maxRanges of ${limit} or less, such as { maxRanges: 64 }, for a superset`,
  );
}
