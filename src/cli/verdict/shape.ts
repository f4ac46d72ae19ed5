// Whether one axis decides the order, and whether the curve suits the shape of the points.
import type { Bounds } from '../../curve/box.js';
import { createCurve } from '../../curve/curve.js';
import { metresWithin } from '../../formats/units.js';
import { sortSync } from '../../node.js';
import { isStretched, shellWord } from '../keying.js';
import { rounded } from '../summary.js';
import { farPoint } from './outlier.js';
import { runLength, type Spread } from './spread.js';
import type { Trial } from './trial.js';

/** Length over width, from which points are a corridor, and a line. */
const CORRIDOR = 8;
const LINE = 32;
/** How much longer runs of points must be than on the continuous curve. Flat ground gives up to 1.25, and is fine. */
const CORRIDOR_GAIN = 1.1;
const OTHER_GAIN = 1.3;
/** A stretch as long as the points are wide needs this many before the other axes have a say in their order. */
const POINTS_A_CUBE = 8;
/** The most that a survey of flat land is taken to span. */
const SURVEY_DEGREES = 2;

/** Whether the first two axes could be degrees, in either order, and the longest a height. */
function couldBeDegrees({ min, max }: Bounds, { axis }: Spread): boolean {
  const [first, second] = [0, 1].map((i) => Math.max(-min[i], max[i]));
  return axis >= 2 && Math.min(first, second) <= 90 && Math.max(first, second) <= 360;
}

/** A survey in degrees lies well away from 0, 0, where a shaft or a mast in local units stands at its origin. */
function isOffOrigin({ min, max }: Bounds): boolean {
  return 2 * Math.max(min[0], -max[0], min[1], -max[1]) > Math.max(max[0] - min[0], max[1] - min[1]);
}

/** Whether a number has at most so many decimals, as nearly as a float32 can. */
function hasDecimals(value: number, decimals: number): boolean {
  const scaled = value * 10 ** decimals;
  return Math.abs(scaled - Math.round(scaled)) <= 1e-7 * Math.abs(scaled);
}

/** On flat land the height reaches little further than the degrees do, but they need many more decimals. */
function isWrittenAsDegrees({ points, pass }: Trial, { axis }: Spread): boolean {
  const { min, max } = pass.survey.bounds;
  const isFine = (i: number): boolean =>
    max[i] - min[i] < SURVEY_DEGREES &&
    2 * points.filter((point) => hasDecimals(point[i], 4)).length < points.length;
  return isFine(0) && isFine(1) && points.every((point) => hasDecimals(point[axis], 3));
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
  if (isStretched(flags)) {
    const far = farPoint(trial);
    if (far) return [`${far.description}; give --bounds that leave it out`];
    return [flags.bits ? 'give --bits that are more alike' : 'give --bounds that fit the bulk of the points'];
  }
  const stretch = `if the axes have unrelated units, give --fit stretch${keying ? '' : ' in place of --adaptive'}`;
  const columns = 'if these are not the coordinates, name them with --columns';
  return [...(flags.cells || trial.pass.units ? [] : [stretch]), columns, ...line];
}

export function dominance(trial: Trial, spread: Spread): string | undefined {
  const { flags, pass, keying, points } = trial;
  const { axis, length, width } = spread;
  if (!(width > 0 && length > 2 * width) || points.length < 2 * POINTS_A_CUBE) return undefined;
  const { bounds, count, invalid } = pass.survey;
  const metres = metresWithin(pass.units, bounds);
  const isOverruled = metres && flags.bits && !isStretched(flags);
  const isDegrees = !metres && !isStretched(flags) && !flags.cells && couldBeDegrees(bounds, spread);
  const isSurvey = isDegrees && isOffOrigin(bounds);
  const isLine = length > LINE * width;
  const isByUnit = isOverruled
    ? metres[axis] === Math.min(...metres)
    : isSurvey && isWrittenAsDegrees(trial, spread);
  if (!isLine && !isByUnit) return undefined;
  const isAlone = isLine && ((keying && width < 1) || ((count - invalid) * width) / length < POINTS_A_CUBE);
  const finding = `${pass.axes[axis]} ${isAlone ? 'alone decides' : 'all but decides'} the order`;
  if (isOverruled) {
    return `${finding}: the file's axes have unlike units, and --bits takes them as alike; give --key-bits instead`;
  }
  if (!isAlone && !isSurvey) return undefined;
  const ratio = length / width < 1e6 ? rounded(length / width, 2) : 'over a million';
  return `${finding}, with ${ratio} times the reach of any other axis; ${waysOut(trial, isDegrees).join('; ')}`;
}

/** Tries the continuous curve on the sample, and speaks up if its runs of points are clearly tighter. */
export function shapeAdvice({ keying, points, scales }: Trial, { length, width }: Spread): string[] {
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
