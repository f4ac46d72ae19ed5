import { isList, show } from '../base/checks.js';
import { MAX_DIMS } from './shape.js';

/** A box of positions, both ends included, with one number an axis. */
export interface Bounds {
  /** The least coordinate on each axis, in the positions' own units. */
  min: number[];
  /** The greatest coordinate on each axis. */
  max: number[];
}

/** Bounds as an argument: typed and read-only arrays will do. All must be finite, with no `min` above its `max`. */
export interface BoundsLike {
  /** The least coordinate on each axis, in the positions' own units. */
  min: ArrayLike<number>;
  /** The greatest coordinate on each axis. */
  max: ArrayLike<number>;
}

/** A checked copy. Without `dims`, the length of `min` decides. */
export function checkBounds(bounds: BoundsLike, dims?: number): Bounds {
  if (!isList(bounds?.min) || !isList(bounds.max)) {
    throw new TypeError(`bounds must be { min: number[], max: number[] }, got ${show(bounds)}`);
  }
  const axes = dims ?? bounds.min.length;
  if (axes < 1 || axes > MAX_DIMS)
    throw new RangeError(`bounds must have 1 to ${MAX_DIMS} axes, got ${axes}`);
  const [min, max] = (['min', 'max'] as const).map((end) => {
    const values = bounds[end];
    if (values.length !== axes)
      throw new RangeError(`bounds.${end} has ${values.length} axes, expected ${axes}`);
    return Array.from(values, (value, axis) => {
      if (Number.isFinite(value)) return value;
      throw new RangeError(`bounds.${end}[${axis}] must be a finite number, got ${show(value)}`);
    });
  });
  const axis = min.findIndex((value, i) => value > max[i]);
  if (axis >= 0)
    throw new RangeError(`bounds.min[${axis}] is ${min[axis]}, above bounds.max[${axis}], ${max[axis]}`);
  return { min, max };
}

/** A power of two by which to multiply positions so that neither an extent nor its inverse overflows. */
export function safeZoom(extent: number): number {
  if (extent > 2 ** 900) return 2 ** -200;
  return extent < 2 ** -900 ? 2 ** 200 : 1;
}

/** `max - min` of each axis, all under one `safeZoom`. */
export function zoomedExtents({ min, max }: Bounds): { zoom: number; extents: number[] } {
  const extents = min.map((low, axis) => max[axis] - low);
  const zoom = safeZoom(Math.max(...extents));
  return { zoom, extents: extents.map((extent, axis) => extent && max[axis] * zoom - min[axis] * zoom) };
}
