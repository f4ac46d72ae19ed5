// The curve and the options that the flags ask for.
import type { Bounds } from '../curve/box.js';
import { type Curve, createCurve } from '../curve/curve.js';
import { fitCurve } from '../curve/fit.js';
import { checkKernel, type Direction } from '../curve/kernels.js';
import { MAX_BITS } from '../curve/shape.js';
import { plural } from '../formats/error.js';
import { metresWithin } from '../formats/units.js';
import type { PointOptions } from '../points/jobs.js';
import { asUsage, UsageError } from './errors.js';
import type { Flags } from './flags.js';
import type { Pass } from './points.js';

const DEFAULT_KEY_BITS = 64;

export interface Keying {
  curve: Curve;
  options: PointOptions & { bounds: Bounds };
}

export function isStretched({ fit = 'uniform' }: Flags): boolean {
  return fit !== 'uniform';
}

/** A box at the origin with these extents. */
function boxOf(extents: number[]): Bounds {
  return { min: extents.map(() => 0), max: extents };
}

function curveOf(flags: Flags, dims: number, bounds?: Bounds): Curve {
  const { bits, keyBits = DEFAULT_KEY_BITS, variant } = flags;
  if (bits) return createCurve({ dims, bits: bits.length === 1 ? bits[0] : bits, variant });
  if (keyBits < dims)
    throw new RangeError(`--key-bits must be at least ${dims}, one for each axis, got ${keyBits}`);
  if (bounds) {
    // Stretched axes have no common unit, so each that has an extent gets an equal share.
    const box = isStretched(flags)
      ? boxOf(bounds.min.map((min, axis) => Number(bounds.max[axis] > min)))
      : bounds;
    return fitCurve(box, { keyBits, variant });
  }
  return createCurve({ dims, bits: Math.min(MAX_BITS, Math.floor(keyBits / dims)), variant });
}

/** `found` are the bounds of the points. They are needed unless the flags give `bounds` or `cells`. */
export function keyingOf(
  flags: Flags,
  dims: number,
  found?: Bounds,
  direction: Direction = 'encode',
): Keying {
  const { bits, cells, fit, invalid, kernel } = flags;
  const axes = `the points have ${dims} ${dims === 1 ? 'axis' : 'axes'}`;
  if (bits && bits.length > 1 && bits.length !== dims)
    throw new UsageError(`--bits has ${bits.length} numbers, but ${axes}`);
  if (flags.bounds && flags.bounds.min.length !== dims) {
    throw new UsageError(
      `--bounds has ${plural(2 * flags.bounds.min.length, 'number')}, but ${axes}, which take ${2 * dims}`,
    );
  }
  const bounds = cells ? undefined : (flags.bounds ?? found);
  const curve = asUsage(() => curveOf(flags, dims, bounds));
  asUsage(() => checkKernel(curve, direction, kernel));
  if (bounds) return { curve, options: { bounds, fit, invalid, kernel } };
  // Cells are read as f64 like any number. These bounds give a scale of exactly 1, so each maps to itself.
  const grid = { min: curve.bits.map(() => 0), max: curve.bits.map((width) => 2 ** width) };
  return { curve, options: { bounds: grid, fit: 'stretch', invalid, kernel } };
}

/**
 * What to multiply each axis by, so that an order that treats all alike is a good one; nothing if they are alike.
 * It needs a whole pass, unless the flags give `bounds`.
 */
export function scalesFor(flags: Flags, { units, survey }: Pass): number[] | undefined {
  return metresWithin(units, flags.bounds ?? survey.bounds);
}

/** As `keyingOf`, with what the file says of its units. It needs a whole pass, unless the flags give `bounds` or `cells`. */
export function keyingFor(flags: Flags, pass: Pass): Keying {
  const metres = flags.bits || isStretched(flags) ? undefined : scalesFor(flags, pass);
  if (!metres) return keyingOf(flags, pass.dims, pass.survey.bounds);
  const { min, max } = flags.bounds ?? pass.survey.bounds;
  const extents = metres.map((scale, axis) => Math.min(Number.MAX_VALUE, (max[axis] - min[axis]) * scale));
  const { curve, options } = keyingOf({ ...flags, bounds: undefined }, pass.dims, boxOf(extents));
  // Stretched over the box that whole cubes fill, cells are cubes on the ground, and flags can say so without the file.
  const side = Math.max(...extents.map((extent, axis) => extent / 2 ** curve.bits[axis]));
  const ends = max.map((end, axis) => {
    const filled = min[axis] + (side / metres[axis]) * 2 ** curve.bits[axis];
    return end > min[axis] && filled < Infinity ? Math.max(end, filled) : end;
  });
  return { curve, options: { ...options, bounds: { min, max: ends }, fit: 'stretch' } };
}

export function shellWord(text: string): string {
  return /^[\w,.+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** The flags that give the same keys, for any part of the same data. */
export function reproducingFlags(flags: Flags, { curve, options: { bounds, fit } }: Keying): string {
  const used = { ...flags, fit: flags.cells ? undefined : fit };
  const words = [
    `--bits ${curve.bits}`,
    flags.cells ? '--cells' : `--bounds ${[...bounds.min, ...bounds.max]}`,
  ];
  for (const name of ['variant', 'fit', 'columns', 'invalid', 'delimiter', 'decimal'] as const) {
    if (used[name] !== undefined) words.push(`--${name} ${shellWord(String(used[name]))}`);
  }
  if (flags.keyFormat === 'hex') words.push('--key-format hex');
  return words.join(' ');
}
