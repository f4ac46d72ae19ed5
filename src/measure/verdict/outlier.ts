// Points far from the rest, as no-data values are. The detector is that of `spatialOrder`.
import { bodyBox } from '../../order/classes.js';
import { viewPoints } from '../../points/layout.js';
import { type Evidence, quantile, sortedAxis } from './evidence.js';

/** Within this many times the body's length, a point costs a key only a few bits, and is not worth a word. */
const FAR = 8;
/** The share of the points from which those far off are data, and not to be left out. */
const COMPANY = 0.1;

/** What surveys write for a missing height. Floats use their largest number. */
const isNoData = (value: number): boolean => Math.abs(value) >= 1e30 || value === -9999 || value === -32768;

export interface Outlier {
  /** The furthest value, and its place among the minima and then the maxima of the bounds. */
  value: number;
  end: number;
  /** How far off it is, in lengths of the body. */
  distance: number;
  /** Whether many points are as far off, with many values. A no-data value is one number. */
  hasCompany: boolean;
  isFar(value: number, axis: number): boolean;
}

export function findOutlier({ axes, bounds, sample, metres, grid }: Evidence): Outlier | undefined {
  const dims = axes.length;
  // No-data values may be most of the points, and are still not the body.
  const measured = sample.filter((point) => !point.some(isNoData));
  if (measured.length < 2) return undefined;
  const scales = axes.map((_, axis) => {
    if (grid !== 'stretched') return metres?.[axis] ?? 1;
    const values = sortedAxis(measured, axis);
    return 1 / (quantile(values, 0.75) - quantile(values, 0.25) || 1);
  });
  const scaled = (point: Iterable<number>): number[] => Array.from(point, (value, i) => value * scales[i]);
  const view = viewPoints(Float64Array.from(measured.flatMap(scaled)), dims);
  const body = bodyBox(view, { min: scaled(bounds.min), max: scaled(bounds.max) });
  if (!body) return undefined;

  const length = Math.max(...body.max.map((high, axis) => high - body.min[axis]));
  const distanceOf = (value: number, axis: number): number =>
    Math.max(body.min[axis] - value * scales[axis], value * scales[axis] - body.max[axis]) / length;
  const isFar: Outlier['isFar'] = (value, axis) => distanceOf(value, axis) > (isNoData(value) ? 0 : FAR);
  const ends = [...bounds.min, ...bounds.max];
  const distances = ends.map((value, end) => (isFar(value, end % dims) ? distanceOf(value, end % dims) : 0));
  const distance = Math.max(...distances);
  if (!(distance > 0)) return undefined;
  const end = distances.indexOf(distance);
  const others = new Set(measured.filter((point) => point.some(isFar)).map((point) => point[end % dims]));
  return { value: ends[end], end, distance, hasCompany: others.size > COMPANY * sample.length, isFar };
}
