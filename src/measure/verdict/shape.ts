// Whether one axis decides the order, and whether the curve suits the shape of the points.
import { type Bounds, chunkBounds, createCurve, sortSync } from '../../index.js';
import { axes64 } from '../../points/grid.js';
import { type Evidence, type Flaw, quantile, sortedAxis } from './evidence.js';

/** Length over width, from which points are a corridor, and a line. */
const CORRIDOR = 8;
const LINE = 32;
/** How much longer runs of points must be than on the continuous curve. Flat ground gives up to 1.25, and is fine. */
const CORRIDOR_GAIN = 1.1;
const OTHER_GAIN = 1.3;
const RUN = 16;
/** A stretch as long as the points are wide needs this many before the other axes have a say in their order. */
const POINTS_A_CUBE = 8;
/** The most that a survey of flat land is taken to span. */
const SURVEY_DEGREES = 2;

/** How the sample lies on the grid. Lengths are in cells. */
export interface Spread {
  /** Cells in one unit of each axis. */
  scales: number[];
  /** The axis along which the points reach furthest. */
  axis: number;
  /** How much of that axis they fill: gaps between clusters do not count. */
  length: number;
  /** Their reach along the widest of the other axes. */
  width: number;
}

export function spreadOf({ axes, sample, keying, metres }: Evidence): Spread {
  const grid = keying && axes64(keying.curve, keying.options.bounds, keying.options.fit ?? 'uniform');
  const scales = grid?.map(({ zoom, scale }) => zoom * scale) ?? metres ?? axes.map(() => 1);
  const sorted = scales.map((scale, axis) => sortedAxis(sample, axis).map((value) => value * scale));
  const reaches = sorted.map((values) => quantile(values, 0.99) - quantile(values, 0.01) || 0);
  const axis = reaches.indexOf(Math.max(...reaches));
  const gaps = sorted[axis].map((value, i, values) => value - values[i - 1]).filter((gap) => gap > 0);
  // Between points that fall at random, the median gap is ln 2 of the mean.
  const length = Math.min(reaches[axis], (quantile(gaps.sort(), 0.5) * gaps.length) / Math.LN2);
  return { scales, axis, length, width: Math.max(0, ...reaches.toSpliced(axis, 1)) };
}

/** Whether the first two axes could be degrees, in either order. */
function couldBeDegrees({ min, max }: Bounds): boolean {
  const [first, second] = [0, 1].map((i) => Math.max(-min[i], max[i]));
  return Math.min(first, second) <= 90 && Math.max(first, second) <= 360;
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
function isWrittenAsDegrees({ sample, bounds: { min, max } }: Evidence, height: number): boolean {
  const isFine = (i: number): boolean =>
    max[i] - min[i] < SURVEY_DEGREES &&
    2 * sample.filter((point) => hasDecimals(point[i], 4)).length < sample.length;
  return isFine(0) && isFine(1) && sample.every((point) => hasDecimals(point[height], 3));
}

export function findLongAxis(evidence: Evidence, { axis, length, width }: Spread): Flaw | undefined {
  const { axes, bounds, count, invalid, sample, keying, metres, grid } = evidence;
  if (!(width > 0 && length > 2 * width) || sample.length < 2 * POINTS_A_CUBE) return undefined;
  const ignoresUnits = metres && keying && (keying.options.fit ?? 'uniform') === 'uniform';
  const isDegrees = !metres && grid === 'cubes' && axis >= 2 && couldBeDegrees(bounds);
  const isSurvey = isDegrees && isOffOrigin(bounds);
  const isLine = length > LINE * width;
  const isByUnit = ignoresUnits
    ? metres[axis] === Math.min(...metres)
    : isSurvey && isWrittenAsDegrees(evidence, axis);
  if (!isLine && !isByUnit) return undefined;
  const isAlone = isLine && ((keying && width < 1) || ((count - invalid) * width) / length < POINTS_A_CUBE);
  const decides = `${axes[axis]} ${isAlone ? 'alone decides' : 'all but decides'} the order`;
  if (ignoresUnits) return { cause: 'ignored units', finding: decides };
  if (!isAlone && !isSurvey) return undefined;
  const ratio = length / width < 1e6 ? Number((length / width).toPrecision(2)) : 'over a million';
  const finding = `${decides}, with ${ratio} times the reach of any other axis`;
  return { cause: isDegrees ? 'degrees' : 'long axis', finding };
}

/** Tries the continuous curve on the sample: are its runs of points clearly tighter than the default curve's? */
export function curveJumps({ keying, sample }: Evidence, { scales, length, width }: Spread): boolean {
  if (keying?.curve.variant !== 'hamilton' || new Set(keying.curve.bits).size === 1) return false;
  const isCorridor = length > CORRIDOR * width;
  if (sample.length < (isCorridor ? 64 : 1024)) return false;
  const { dims, bits } = keying.curve;
  const { bounds, fit } = keying.options;
  const positions = Float64Array.from(sample.flatMap((point) => [...point]));
  const [compact, continuous] = [keying.curve, createCurve({ bits, variant: 'continuous' })].map((curve) => {
    const { order } = sortSync(curve, positions, { bounds, fit });
    const boxes = chunkBounds(positions, order, { dims, chunk: RUN });
    let diagonals = 0;
    for (let at = 0; at < boxes.length; at += 2 * dims) {
      diagonals += Math.hypot(...scales.map((scale, i) => (boxes[at + dims + i] - boxes[at + i]) * scale));
    }
    return diagonals;
  });
  return compact > (isCorridor ? CORRIDOR_GAIN : OTHER_GAIN) * continuous;
}
