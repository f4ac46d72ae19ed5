// Whether an order is worth having. It is judged from the survey's sample, so `info` knows before any sort does.
import type { Bounds } from '../curve/box.js';
import { metresWithin } from '../formats/units.js';
import { axes64 } from '../points/grid.js';
import type { Flags } from './flags.js';
import { type Keying, scalesFor, shellWord } from './keying.js';
import type { Pass } from './points.js';
import { coreOf, type Spread, spreadOf, tally } from './spread.js';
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
/** Length over width, from which points are a corridor, a line, and perhaps degrees beside a height. */
const CORRIDOR = 8;
const LINE = 32;
const DEGREES = 100;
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

function farPoint({ pass: { survey, axes, dims }, points, scales }: Trial): string | undefined {
  const { centre, radius, distanceTo } = coreOf(points, scales);
  const ends = [...survey.bounds.min, ...survey.bounds.max];
  const distances = ends.map((value, end) => distanceTo(centre.with(end % dims, value)));
  const end = distances.indexOf(Math.max(...distances));
  if (!(radius > 0 && distances[end] > FAR * radius)) return undefined;
  const near = points.filter((point) => distanceTo(point) <= FAR * radius);
  return (
    `${axes[end % dims]} is ${rounded(ends[end], 7)} at ${survey.places[end]}, far from the rest, perhaps a no-data value; ` +
    `give --bounds that leave it out, such as ${roomyBounds(near, dims)}, or sort with --adaptive`
  );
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
    return far && 2 * keys.length < positions.length ? `most points share their keys: ${far}` : undefined;
  const finding = `most points share just ${counted(fewKeys, 'key')}`;
  if (far) return `${finding}: ${far}`;
  if (2 * pass.survey.outside > pass.survey.count) {
    return `${finding}: they are outside --bounds; check its units and the order of its axes, or leave it out`;
  }
  const finer = `${flags.bits ? 'more --bits' : 'more --key-bits'}${flags.bounds ? ' or tighter --bounds' : ''}`;
  return `${finding}: the cells are too large; give ${finer}, or sort with --adaptive`;
}

/** Whether the first two axes could be degrees, in either order, and the longest a height. */
function couldBeDegrees({ min, max }: Bounds, { axis }: Spread): boolean {
  const [first, second] = [0, 1].map((i) => Math.max(-min[i], max[i]));
  return axis >= 2 && Math.min(first, second) <= 90 && Math.max(first, second) <= 360;
}

/** A survey in degrees is a speck far from 0, 0, where a shaft or a mast in local units stands near its origin. */
function isSpeck({ min, max }: Bounds): boolean {
  const extent = Math.max(max[0] - min[0], max[1] - min[1]);
  return extent < 2 && Math.max(Math.abs(min[0]), Math.abs(min[1])) > 4 * extent;
}

function degreesAdvice({ flags, pass: { axes } }: Trial): string {
  const numbers = axes.slice(0, 2).map((name) => name.replace(/^column (\d+)$/, '$1'));
  const columns = (flags.columns?.slice(0, 2) ?? numbers).join();
  return `if ${axes[0]} and ${axes[1]} are degrees, give --columns ${shellWord(columns)}`;
}

function dominance(trial: Trial, spread: Spread): string | undefined {
  const { flags, pass, keying, points, scales } = trial;
  const { axis, length, width } = spread;
  if (width === 0 || points.length < 2 * LEAST_POINTS) return undefined;
  const { bounds, count, invalid } = pass.survey;
  const isAlone =
    length > LINE * width && ((keying && width < 1) || ((count - invalid) * width) / length < POINTS_A_CUBE);
  const finding = `${pass.axes[axis]} ${isAlone ? 'alone decides' : 'all but decides'} the order`;
  const isStretched = (keying?.options.fit ?? flags.fit ?? 'uniform') !== 'uniform';
  const metres = metresWithin(pass.units, bounds);
  if (metres && flags.bits && !isStretched && length > LINE * width) {
    return `${finding}: the file's axes are in different units, and --bits takes them as alike; give --key-bits instead`;
  }
  const isDegrees = !metres && !isStretched && !flags.cells && couldBeDegrees(bounds, spread);
  if (!isAlone && !(isDegrees && length > DEGREES * width && isSpeck(bounds))) return undefined;
  if (isStretched && flags.bits && !metres && !flags.cells && Math.min(...scales) > 0) {
    return `${finding}: it has far more cells than the other axes; give --bits that are more alike, or --key-bits`;
  }
  const ways = [
    ...(isDegrees ? [degreesAdvice(trial)] : []),
    ...(metres || isStretched || flags.cells ? [] : ['if the axes have unrelated units, give --fit stretch']),
    ...(isDegrees ? [] : ['if it is no coordinate, name those with --columns']),
    ...(keying ? ['if the points do form a line, sort with --adaptive or --variant continuous'] : []),
  ];
  return `${finding}: the points reach ${rounded(length / width, 2)} times as far along it as across; ${ways.join('; ')}`;
}

function shapeAdvice(trial: Trial, spread: Spread): string[] {
  const { keying, pass } = trial;
  if (keying?.curve.variant !== 'hamilton' || new Set(keying.curve.bits).size === 1) return [];
  if (!(spread.length > CORRIDOR * spread.width)) return [];
  const isDegrees =
    !pass.units && spread.length > LINE * spread.width && couldBeDegrees(pass.survey.bounds, spread);
  return [
    'curve: the default one jumps on a shape so long and thin; --adaptive or --variant continuous orders it better' +
      (isDegrees ? `; ${degreesAdvice(trial)}` : ''),
  ];
}

function cellsPerUnit(flags: Flags, pass: Pass, keying?: Keying): number[] {
  if (!keying) return scalesFor(flags, pass) ?? pass.axes.map(() => 1);
  const { curve, options } = keying;
  return axes64(curve, options.bounds, options.fit ?? 'uniform').map(({ zoom, scale }) => zoom * scale);
}

/** After a whole pass. Without `keying`, the order is the adaptive one. */
export function judge(flags: Flags, pass: Pass, keying?: Keying): Verdict {
  const { points } = pass.survey.sample;
  if (points.length < LEAST_POINTS) return { notes: [], advice: [], isUseless: false };
  const trial = { flags, pass, keying, points, scales: cellsPerUnit(flags, pass, keying) };
  const crowded = crowding(trial);
  if (crowded) return { notes: [crowded], advice: [], isUseless: true };
  if (pass.dims === 1) return { notes: [], advice: [], isUseless: false };
  const spread = spreadOf(points, trial.scales);
  const lopsided = dominance(trial, spread);
  if (lopsided) return { notes: [lopsided], advice: [], isUseless: true };
  return { notes: [], advice: shapeAdvice(trial, spread), isUseless: false };
}
