// Whether an order is worth having. It is judged from the survey's sample, so `info` knows before any sort does.
import { axes64 } from '../points/grid.js';
import type { Flags } from './flags.js';
import { type Keying, scalesFor } from './keying.js';
import type { Pass } from './points.js';
import { crowding } from './verdict/crowding.js';
import { stepAdvice } from './verdict/outlier.js';
import { dominance, shapeAdvice } from './verdict/shape.js';
import { spreadOf } from './verdict/spread.js';

export interface Verdict {
  /** Why the order is of little use, and the way out. */
  notes: string[];
  /** Lines for the summary, on an order that is sound but could be better. */
  advice: string[];
  isUseless: boolean;
}

/** Fewer points show nothing. */
const LEAST_POINTS = 8;

function cellsPerUnit(flags: Flags, pass: Pass, keying?: Keying): number[] {
  if (!keying) return scalesFor(flags, pass) ?? pass.axes.map(() => 1);
  const { curve, options } = keying;
  return axes64(curve, options.bounds, options.fit ?? 'uniform').map(({ zoom, scale }) => zoom * scale);
}

/** After a whole pass. Without `keying`, the order is the adaptive one. */
export function judge(flags: Flags, pass: Pass, keying?: Keying): Verdict {
  const { sample, count, invalid } = pass.survey;
  if (count >= LEAST_POINTS && 2 * invalid > count) {
    const note = `most points are invalid, and keep their order; if ${pass.axes.join(', ')} are not the coordinates, name those with --columns`;
    return { notes: [note], advice: [], isUseless: true };
  }
  const { points } = sample;
  if (points.length < LEAST_POINTS) return { notes: [], advice: [], isUseless: false };
  const trial = { flags, pass, keying, points, scales: cellsPerUnit(flags, pass, keying) };
  const crowded = crowding(trial);
  if (crowded) return { notes: [crowded], advice: [], isUseless: true };
  if (pass.dims === 1) return { notes: [], advice: [], isUseless: false };
  const spread = spreadOf(points, trial.scales);
  const lopsided = dominance(trial, spread);
  if (lopsided) return { notes: [lopsided], advice: [], isUseless: true };
  return { notes: [], advice: [...stepAdvice(trial), ...shapeAdvice(trial, spread)], isUseless: false };
}
