// Whether most points share a few keys.
import { axes64 } from '../../points/grid.js';
import type { Keying } from '../keying.js';
import { counted } from '../summary.js';
import { farAdvice, farPoint } from './outlier.js';
import { tally } from './spread.js';
import type { Trial } from './trial.js';

/** "A few" keys: one for every 16 points of the sample, and at most 64. */
const POINTS_A_KEY = 16;
const FEW_KEYS = 64;

/** How many of the commonest groups hold over half of the points, if only a few do. */
function fewHolding(groups: number[], total: number): number | undefined {
  const few = Math.min(FEW_KEYS, Math.max(1, total / POINTS_A_KEY));
  for (let taken = 1, held = 0; taken <= few; taken++) {
    held += groups[taken - 1];
    if (2 * held > total) return taken;
  }
  return undefined;
}

function cellNames({ curve, options }: Keying, points: Float64Array[]): string[] {
  const axes = axes64(curve, options.bounds, options.fit ?? 'uniform');
  const cellOf = (point: Float64Array): number[] =>
    axes.map(({ zoom, origin, scale }, axis) => {
      const cell = Math.floor((point[axis] * zoom - origin) * scale);
      return Math.max(0, Math.min(cell, 2 ** curve.bits[axis] - 1));
    });
  return points.map((point) => cellOf(point).join());
}

export function crowding(trial: Trial): string | undefined {
  const { flags, pass, keying, points } = trial;
  const keys = tally(keying ? cellNames(keying, points) : points.map(String));
  if (2 * keys.length > points.length && !fewHolding(keys, points.length)) return undefined;
  const positions = tally(points.map(String));
  const fewKeys = fewHolding(keys, points.length);
  const fewPositions = fewHolding(positions, points.length);
  if (fewPositions && positions.length < 2 * keys.length) {
    if (points.length < 2 * POINTS_A_KEY) return undefined;
    return (
      `most points lie at just ${counted(fewPositions, 'position')}, which no order can tell apart; ` +
      `if ${pass.axes.join(', ')} are not the coordinates, name those with --columns`
    );
  }
  const far = flags.bounds || flags.cells ? undefined : farPoint(trial);
  if (!fewKeys)
    return far && 2 * keys.length < positions.length
      ? `most points share their keys: ${farAdvice(far)}`
      : undefined;
  const finding = `most points share just ${counted(fewKeys, 'key')}`;
  if (far) return `${finding}: ${farAdvice(far)}`;
  if (2 * pass.survey.outside > pass.survey.count) {
    return `${finding}: they are outside --bounds; check its units and the order of its axes, or leave it out`;
  }
  const finer = `${flags.bits ? 'more --bits' : 'more --key-bits'}${flags.bounds ? ' or tighter --bounds' : ''}`;
  return `${finding}: the cells are too large; give ${finer}, or sort with --adaptive instead`;
}
