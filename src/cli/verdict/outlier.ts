// A point far from the rest, as a no-data value is.

import { isStretched } from '../keying.js';
import { rounded } from '../summary.js';
import { coreOf, NO_DATA, scalesOfBulk } from './spread.js';
import type { Trial } from './trial.js';

/** A point is far off at this many times the median distance from the centre. */
const FAR = 64;
/** The share of the points from which those far off are data, and not to be left out. */
const COMPANY = 0.1;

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
  /** Whether many points are as far off, with many values. A no-data value is one number. */
  hasCompany: boolean;
}

export function farPoint({ flags, pass, points, scales }: Trial): FarPoint | undefined {
  const { survey, axes, dims } = pass;
  // On a stretched axis the far point sets the size of a cell, so each axis is measured by its own bulk.
  const measures = isStretched(flags) ? scalesOfBulk(points) : scales;
  const { centre, radius, distanceTo } = coreOf(points, measures);
  const ends = [...survey.bounds.min, ...survey.bounds.max];
  const distances = ends.map((value, end) => distanceTo(centre.with(end % dims, value)));
  const end = distances.indexOf(Math.max(...distances));
  if (!(radius > 0 && distances[end] > FAR * radius)) return undefined;
  const others = points.filter((point) => distanceTo(point) > FAR * radius);
  const measured = others.filter(
    (point) => point[end % dims] !== ends[end] && point.every((value) => Math.abs(value) < NO_DATA),
  );
  const value = Number.isSafeInteger(ends[end]) ? ends[end] : rounded(ends[end], 7);
  return {
    description: `${axes[end % dims]} is ${value} at ${survey.places[end]}, far from the rest`,
    ratio: distances[end] / radius,
    rest: points.filter((point) => distanceTo(point) <= FAR * radius),
    hasCompany: new Set(measured.map((point) => point[end % dims])).size > COMPANY * points.length,
  };
}

export function farAdvice({ description, rest, hasCompany }: FarPoint): string {
  if (hasCompany) return 'they lie in a cluster, with many others far from it; sort with --adaptive instead';
  const bounds = roomyBounds(rest, rest[0].length);
  return `${description}, perhaps a no-data value; give --bounds that leave it out, such as ${bounds}, or sort with --adaptive instead`;
}

/** One step to a point so far off outweighs all the others. */
export function stepAdvice(trial: Trial): string[] {
  const far = farPoint(trial);
  // A second cluster is no outlier.
  if (!far || far.ratio < trial.pass.survey.count || far.rest.length < 0.75 * trial.points.length) return [];
  return [`outlier: ${far.description}, which outweighs all other steps`];
}
