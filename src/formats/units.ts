// Axes whose numbers cannot be compared as they stand, such as degrees beside metres.
import type { Bounds } from '../curve/box.js';

export interface Unit {
  kind: 'longitude' | 'latitude' | 'length';
  /** In degrees, or in metres. */
  size: number;
}

/** One for each axis. */
export type Units = readonly Unit[];

export const FOOT = 0.3048;
export const SURVEY_FOOT = 1200 / 3937;
export const RADIAN = 180 / Math.PI;

/** Of WGS 84. Any of the Earth's ellipsoids is near enough for the shape of a cell. */
const EQUATORIAL_RADIUS = 6_378_137;
const ECCENTRICITY_SQUARED = 0.00669438;

/** Feet beside metres do an order little harm, and stored keys depend on their being taken as they are. */
const HARMLESS_RATIO = 4;

/** The units, if all are known and they are too far apart to ignore. */
export function unlikeUnits(units: readonly (Unit | undefined)[]): Units | undefined {
  if (!units.every((unit) => unit !== undefined)) return undefined;
  const lengths = units.filter(({ kind }) => kind === 'length').map(({ size }) => size);
  if (lengths.length === 0) return undefined;
  const isUnlike =
    lengths.length < units.length || Math.max(...lengths) > HARMLESS_RATIO * Math.min(...lengths);
  return isUnlike ? units : undefined;
}

/** Metres in one unit of each axis near a point; nothing off the globe, as when a file is wrong about its units. */
export function metresAt(units: Units, point: ArrayLike<number>): number[] | undefined {
  const limits = { longitude: 360, latitude: 90, length: Infinity };
  // A little slack, since a pole in radians is not exact.
  if (units.some(({ kind, size }, axis) => Math.abs(point[axis] * size) > 1.001 * limits[kind]))
    return undefined;
  const north = units.findIndex(({ kind }) => kind === 'latitude');
  const latitude = north < 0 ? 0 : (point[north] * units[north].size) / RADIAN;
  const bulge = 1 - ECCENTRICITY_SQUARED * Math.sin(latitude) ** 2;
  const degree = EQUATORIAL_RADIUS / RADIAN / Math.sqrt(bulge);
  const metres = {
    longitude: degree * Math.max(1e-6, Math.cos(latitude)),
    latitude: (degree * (1 - ECCENTRICITY_SQUARED)) / bulge,
    length: 1,
  };
  // Rounded, because hosts differ in the last bits of a cosine.
  return units.map(({ kind, size }) => Number((metres[kind] * size).toPrecision(7)));
}

/** As `metresAt`, for the middle of a box. */
export function metresWithin(units: Units | undefined, { min, max }: Bounds): number[] | undefined {
  if (!units || !metresAt(units, min) || !metresAt(units, max)) return undefined;
  return metresAt(
    units,
    min.map((low, axis) => low / 2 + max[axis] / 2),
  );
}

/** Multiplies each axis of interleaved positions by its scale, in place. */
export function scalePositions(positions: Float64Array, scales: readonly number[]): Float64Array {
  const dims = scales.length;
  scales.forEach((scale, axis) => {
    for (let at = axis; at < positions.length; at += dims) positions[at] *= scale;
  });
  return positions;
}
