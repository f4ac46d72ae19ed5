// Whether an order is worth having. It is judged from the survey's sample, so `info` knows before any sort does.
import type { Bounds } from '../curve/box.js';
import { createCurve } from '../curve/curve.js';
import { metresWithin } from '../formats/units.js';
import { sortSync } from '../node.js';
import { axes64 } from '../points/grid.js';
import type { Flags } from './flags.js';
import { isStretched, type Keying, scalesFor, shellWord } from './keying.js';
import type { Pass } from './points.js';
import { coreOf, runLength, type Spread, spreadOf, tally } from './spread.js';
import { counted, rounded } from './summary.js';

export interface Verdict {
  /** Why the order is of little use, and the way out. */
  notes: string[];
  /** Lines for the summary, on an order that is sound but could be better. */
  advice: string[];
  isUseless: boolean;
}

interface Trial {
  flags: Flags;
  pass: Pass;
  /** Absent for an adaptive order. */
  keying?: Keying;
  points: Float64Array[];
  /** Cells in one unit of each axis. */
  scales: number[];
}

/** Fewer points show nothing. */
const LEAST_POINTS = 8;
/** "A few" keys: one for every 16 points of the sample, and at most 64. */
const POINTS_A_KEY = 16;
const FEW_KEYS = 64;
/** A point is far off at this many times the median distance from the centre. */
const FAR = 64;
/** Length over width, from which points are a corridor, and a line. */
const CORRIDOR = 8;
const LINE = 32;
/** How much longer runs of points must be than on the continuous curve. Flat ground gives up to 1.25, and is fine. */
const CORRIDOR_GAIN = 1.1;
const OTHER_GAIN = 1.3;
/** A stretch as long as the points are wide needs this many before the other axes have a say in their order. */
const POINTS_A_CUBE = 8;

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

/** Round numbers that enclose the points, with a margin for those that the sample missed. */
function roomyBounds(points: Float64Array[], dims: number): number[] {
  const ends = Array.from({ length: dims }, (_, axis) => {
    const values = points.map((point) => point[axis]);
    const [min, max] = [Math.min(...values), Math.max(...values)];
    if (min === max) return [min, max];
    const step = 10 ** Math.floor(Math.log10((max - min) / 4));
    return [Math.floor(min / step) - 1, Math.ceil(max / step) + 1].map(
      (steps) => +(steps * step).toPrecision(15),
    );
  });
  return [...ends.map(([min]) => min), ...ends.map(([, max]) => max)];
}

interface FarPoint {
  /** Its value, and where it stands. */
  description: string;
  /** How far off it is, in median distances from the centre. */
  ratio: number;
  /** The sample without it and its like. */
  rest: Float64Array[];
}

function farPoint({ pass: { survey, axes, dims }, points, scales }: Trial): FarPoint | undefined {
  const { centre, radius, distanceTo } = coreOf(points, scales);
  const ends = [...survey.bounds.min, ...survey.bounds.max];
  const distances = ends.map((value, end) => distanceTo(centre.with(end % dims, value)));
  const end = distances.indexOf(Math.max(...distances));
  if (!(radius > 0 && distances[end] > FAR * radius)) return undefined;
  return {
    description: `${axes[end % dims]} is ${rounded(ends[end], 7)} at ${survey.places[end]}, far from the rest`,
    ratio: distances[end] / radius,
    rest: points.filter((point) => distanceTo(point) <= FAR * radius),
  };
}

function farAdvice({ description, rest }: FarPoint): string {
  const bounds = roomyBounds(rest, rest[0].length);
  return `${description}, perhaps a no-data value; give --bounds that leave it out, such as ${bounds}, or sort with --adaptive instead`;
}

function crowding(trial: Trial): string | undefined {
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

/** Whether the first two axes could be degrees, in either order, and the longest a height. */
function couldBeDegrees({ min, max }: Bounds, { axis }: Spread): boolean {
  const [first, second] = [0, 1].map((i) => Math.max(-min[i], max[i]));
  return axis >= 2 && Math.min(first, second) <= 90 && Math.max(first, second) <= 360;
}

/** A survey in degrees lies well away from 0, 0, where a shaft or a mast in local units stands at its origin. */
function isOffOrigin({ min, max }: Bounds): boolean {
  return 2 * Math.max(min[0], -max[0], min[1], -max[1]) > Math.max(max[0] - min[0], max[1] - min[1]);
}

function degreesAdvice({ flags, pass: { axes } }: Trial): string {
  const columns = flags.columns ?? axes.map((name) => name.replace(/^column (\d+)$/, '$1'));
  return `if ${axes[0]} and ${axes[1]} are degrees, give --columns ${shellWord(columns.slice(0, 2).join())}`;
}

/** The likely reasons for one long axis, each with its flag. */
function waysOut(trial: Trial, isDegrees: boolean): string[] {
  const { flags, keying } = trial;
  const line = keying ? ['if the points do form a line, sort with --adaptive or --variant continuous'] : [];
  if (isDegrees) return [degreesAdvice(trial), ...line];
  const columns = 'if these are not the coordinates, name them with --columns';
  if (flags.cells) return [columns, ...line];
  if (!isStretched(flags))
    return [
      `if the axes have unrelated units, give --fit stretch${keying ? '' : ' in place of --adaptive'}`,
      columns,
      ...line,
    ];
  return [
    flags.bits
      ? 'give --bits that are more alike'
      : 'if far points stretch an axis, give --bounds without them',
  ];
}

function dominance(trial: Trial, spread: Spread): string | undefined {
  const { flags, pass, keying, points } = trial;
  const { axis, length, width } = spread;
  if (!(width > 0 && length > LINE * width) || points.length < 2 * LEAST_POINTS) return undefined;
  const { bounds, count, invalid } = pass.survey;
  const isAlone = (keying && width < 1) || ((count - invalid) * width) / length < POINTS_A_CUBE;
  const finding = `${pass.axes[axis]} ${isAlone ? 'alone decides' : 'all but decides'} the order`;
  const isKnown = metresWithin(pass.units, bounds) !== undefined;
  if (isKnown && flags.bits && !isStretched(flags)) {
    return `${finding}: the file's axes have unlike units, and --bits takes them as alike; give --key-bits instead`;
  }
  const isDegrees = !isKnown && !isStretched(flags) && !flags.cells && couldBeDegrees(bounds, spread);
  if (!isAlone && !(isDegrees && isOffOrigin(bounds))) return undefined;
  const ratio = length / width < 1e6 ? rounded(length / width, 2) : 'over a million';
  return `${finding}, with ${ratio} times the reach of any other axis; ${waysOut(trial, isDegrees).join('; ')}`;
}

/** Tries the continuous curve on the sample, and speaks up if its runs of points are clearly tighter. */
function shapeAdvice({ keying, points, scales }: Trial, { length, width }: Spread): string[] {
  if (keying?.curve.variant !== 'hamilton' || new Set(keying.curve.bits).size === 1) return [];
  const isCorridor = length > CORRIDOR * width;
  if (points.length < (isCorridor ? 64 : 1024)) return [];
  const { bounds, fit } = keying.options;
  const positions = new Float64Array(points.length * keying.curve.dims);
  for (const [i, point] of points.entries()) positions.set(point, i * point.length);
  const [compact, continuous] = [
    keying.curve,
    createCurve({ bits: keying.curve.bits, variant: 'continuous' }),
  ].map((curve) => runLength(points, sortSync(curve, positions, { bounds, fit }).order, scales));
  if (!(compact > (isCorridor ? CORRIDOR_GAIN : OTHER_GAIN) * continuous)) return [];
  return [
    'curve: the default one jumps about on points of this shape; --adaptive or --variant continuous does better',
  ];
}

/** One step to a point so far off outweighs all the others. */
function stepAdvice(trial: Trial): string[] {
  const far = farPoint(trial);
  return far && far.ratio > trial.pass.survey.count
    ? [`outlier: ${far.description}, and it outweighs all other steps`]
    : [];
}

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
