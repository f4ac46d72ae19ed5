// Whether an order is worth having. It is judged from a sample, so it is known before any sort.
import { findCrowding } from './crowding.js';
import type { Evidence, Flaw } from './evidence.js';
import { findOutlier, type Outlier } from './outlier.js';
import { curveJumps, findLongAxis, spreadOf } from './shape.js';

/** Fewer points show nothing. */
const LEAST_POINTS = 8;

export interface Judgement {
  flaw?: Flaw;
  outlier?: Outlier;
  /** The order is sound, but the continuous curve's would be clearly better. */
  jumps?: boolean;
}

function widensGrid({ axes, keying, grid }: Evidence, { value, end }: Outlier): boolean {
  if (!keying || grid === 'cells') return false;
  const { min, max } = keying.options.bounds;
  return value >= min[end % axes.length] && value <= max[end % axes.length];
}

export function judgeOrder(evidence: Evidence): Judgement {
  const { axes, count, invalid, sample, grid } = evidence;
  if (count >= LEAST_POINTS && 2 * invalid > count) {
    return { flaw: { cause: 'columns', finding: 'most points are invalid, and keep their order' } };
  }
  if (sample.length < LEAST_POINTS) return {};
  const outlier = findOutlier(evidence);
  const culprit = outlier && widensGrid(evidence, outlier) ? outlier : undefined;
  const crowding = findCrowding(evidence, culprit);
  if (crowding || axes.length === 1) return { flaw: crowding, outlier };
  const spread = spreadOf(evidence);
  const flaw = findLongAxis(evidence, spread);
  if (!flaw) return { outlier, jumps: curveJumps(evidence, spread) };
  // An outlier squeezes the other points of a stretched axis into a few cells.
  return { flaw: culprit && grid === 'stretched' ? { ...flaw, cause: 'outlier' } : flaw, outlier };
}
