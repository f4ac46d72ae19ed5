// The curve and the options that the flags ask for.
import type { Bounds } from '../curve/box.js';
import { type Curve, createCurve } from '../curve/curve.js';
import { fitCurve } from '../curve/fit.js';
import { checkKernel, type Direction } from '../curve/kernels.js';
import { MAX_BITS } from '../curve/shape.js';
import { plural } from '../formats/error.js';
import type { PointOptions } from '../points/jobs.js';
import { asUsage, UsageError } from './errors.js';
import type { Flags } from './flags.js';

const DEFAULT_KEY_BITS = 64;

export interface Keying {
  curve: Curve;
  options: PointOptions & { bounds: Bounds };
}

function curveOf({ bits, keyBits = DEFAULT_KEY_BITS, variant }: Flags, dims: number, bounds?: Bounds): Curve {
  if (bits) return createCurve({ dims, bits: bits.length === 1 ? bits[0] : bits, variant });
  if (keyBits < dims)
    throw new RangeError(`--key-bits must be at least ${dims}, one for each axis, got ${keyBits}`);
  if (bounds) return fitCurve(bounds, { keyBits, variant });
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

function shellWord(text: string): string {
  return /^[\w,.+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** The flags that give the same keys, for any part of the same data. */
export function reproducingFlags(flags: Flags, { curve, options: { bounds } }: Keying): string {
  const words = [
    `--bits ${curve.bits}`,
    flags.cells ? '--cells' : `--bounds ${[...bounds.min, ...bounds.max]}`,
  ];
  for (const name of ['variant', 'fit', 'columns', 'invalid', 'delimiter', 'decimal'] as const) {
    if (flags[name] !== undefined) words.push(`--${name} ${shellWord(String(flags[name]))}`);
  }
  if (flags.keyFormat === 'hex') words.push('--key-format hex');
  return words.join(' ');
}
