// From bounds to the constants that turn positions into cells. Stored keys depend on every rounding here;
// docs/keys.md defines them, and shaders/grid.wgsl repeats the f32 ones for bounds found on the GPU.
import { type Bounds, safeZoom, zoomedExtents } from '../curve/box.js';
import type { CurveShape } from '../curve/shape.js';

export const FITS = ['uniform', 'stretch', 'gis'] as const;
/**
 * How bounds map to the grid. `'uniform'` makes cells cubes, `'stretch'` fills each axis on its own, and `'gis'` rounds
 * as flatbush and its kin do.
 */
export type Fit = (typeof FITS)[number];

/** `cell = floor((v * zoom - origin) * scale)`, clamped. A flat axis has all three 0. */
export interface Axis64 {
  zoom: number;
  origin: number;
  scale: number;
}

/**
 * `cell = floor((v * 2^exponent - high - low) * scale)`, clamped, each step rounded to f32. `high + low` is
 * the minimum, which one f32 may not hold. The exponent is 0 unless the extent is huge or tiny.
 */
export interface Axis32 {
  exponent: number;
  /** `2^exponent`, for the CPU, whose compiler may otherwise work it out for each point. */
  power: number;
  high: number;
  low: number;
  scale: number;
}

export type Grid = { kind: 'cells' } | { kind: 'f64'; axes: Axis64[] } | { kind: 'f32'; axes: Axis32[] };

/** While an axis spans between 2^-40 and 2^40, no f32 step overflows and no denormal matters. */
export const PLAIN_EXPONENT = 40;

/** `value * 2^exponent` for exponents past the range of one f64. */
function timesPowerOfTwo(value: number, exponent: number): number {
  const half = exponent >> 1;
  return value * 2 ** half * 2 ** (exponent - half);
}

export function axes64(curve: CurveShape, bounds: Bounds, fit: Fit): Axis64[] {
  const flat: Axis64 = { zoom: 0, origin: 0, scale: 0 };
  const cells = curve.bits.map((bits) => 2 ** bits - (fit === 'gis' ? 1 : 0));
  if (fit === 'uniform') {
    const { zoom, extents } = zoomedExtents(bounds);
    const scale = Math.min(...extents.map((extent, axis) => cells[axis] / Math.abs(extent)));
    return bounds.min.map((min, axis) =>
      bounds.max[axis] > min ? { zoom, origin: min * zoom, scale } : flat,
    );
  }
  return bounds.min.map((min, axis) => {
    const max = bounds.max[axis];
    const zoom = safeZoom(max - min);
    return max > min ? { zoom, origin: min * zoom, scale: cells[axis] / (max * zoom - min * zoom) } : flat;
  });
}

/** A positive f32 with an exponent of any size: `fraction * 2^exponent`, with the fraction in [1, 2). */
interface Wide {
  fraction: number;
  exponent: number;
}

function wide(value: number, exponent: number): Wide {
  // Math.log2 may be off by one near a power of two, and rounding may carry into the next.
  const guess = Math.floor(Math.log2(value));
  const fraction = Math.fround(timesPowerOfTwo(value, -guess));
  const carry = fraction >= 2 ? 1 : fraction < 1 ? -1 : 0;
  return { fraction: fraction / 2 ** carry, exponent: exponent + guess + carry };
}

function splitMin(min: number, exponent: number): { high: number; low: number } {
  const origin = timesPowerOfTwo(min, exponent);
  const high = Math.fround(origin);
  return { high, low: Math.fround(origin - high) };
}

function extentOf(min: number, max: number): Wide {
  const extent = max - min < Infinity ? wide(max - min, 0) : wide(max / 2 - min / 2, 1);
  if (Math.fround(max) !== max) return extent;
  // A position can be at `max`, so measure as its steps will: with a `low`, they may round a little short.
  const { high, low } = splitMin(min, -extent.exponent);
  return wide(Math.fround(timesPowerOfTwo(max, -extent.exponent) - high) - low, extent.exponent);
}

/** `2^bits / (max - min)`, rounded up so that a position at `max` reaches the top cell. */
function scaleOf(min: number, max: number, bits: number): Wide {
  const extent = extentOf(min, max);
  return wide(Math.ceil(2 ** 24 / extent.fraction), bits - extent.exponent - 24);
}

export function axes32(curve: CurveShape, { min, max }: Bounds, fit: Fit): Axis32[] {
  const scales = curve.bits.map((bits, axis) =>
    max[axis] > min[axis] ? scaleOf(min[axis], max[axis], bits) : null,
  );
  const [smallest] = scales
    .filter((scale) => scale !== null)
    .sort((a, b) => a.exponent - b.exponent || a.fraction - b.fraction);
  return scales.map((own, axis) => {
    if (!own) return { exponent: 0, power: 1, high: 0, low: 0, scale: 0 };
    const scale = fit === 'uniform' ? smallest : own;
    const toUnitSpan = scale.exponent - curve.bits[axis];
    const exponent = Math.abs(toUnitSpan) > PLAIN_EXPONENT ? toUnitSpan : 0;
    return {
      exponent,
      // Past 2^400 every f32 but 0 is off the grid, so the cap changes no cell.
      power: timesPowerOfTwo(1, Math.min(exponent, 400)),
      ...splitMin(min[axis], exponent),
      scale: scale.fraction * 2 ** (scale.exponent - exponent),
    };
  });
}
