// What to sort a cloud by, where to draw it, and what a visitor should know of it.
import { type Bounds, boundsOf, fitCurve } from 'hilbert-gpu';
import type { Evidence, Flaw } from '../../src/measure/verdict/evidence.js';
import { findOutlier, type Outlier } from '../../src/measure/verdict/outlier.js';
import { judgeOrder } from '../../src/measure/verdict/verdict.js';
import { counted } from '../common/numbers.js';
import type { GivenCloud } from './original.js';
import { describeFlaw, describeOutlier } from './wording.js';

type Positions = GivenCloud['positions'];

export interface Inspection {
  /** In one unit, and NaN for a point that is set aside as a no-data value. */
  positions: Positions;
  /** The same, with all but far points in a sphere of radius 1. In f32 as they stand, map coordinates would lose decimetres. */
  centred: Float32Array<ArrayBuffer>;
  notes: string[];
  /** Why the orders by key, and the adaptive ones, are of little use. */
  flaws: { keyed?: Flaw; adaptive?: Flaw };
}

const SAMPLE = 4096;
/** Steps of this share of the points spread a sample evenly, and fall in with no scanner's period. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;
/** A stretched axis gets this length, so that its steps are percentages. */
const STRETCHED = 100;

function countInvalid(positions: Positions, dims: number): number {
  let invalid = 0;
  for (let at = 0; at < positions.length; at += dims) {
    let zero = 0;
    for (let axis = 0; axis < dims; axis++) zero += 0 * positions[at + axis];
    if (zero !== 0) invalid++;
  }
  return invalid;
}

function evidenceOf(positions: Positions, { axes, count }: GivenCloud, grid: Evidence['grid']): Evidence {
  const dims = axes.length;
  const sample = Array.from({ length: Math.min(count, SAMPLE) }, (_, i) => {
    const index = count > SAMPLE ? Math.floor(((i * GOLDEN) % 1) * count) : i;
    return Float64Array.from(positions.subarray(index * dims, (index + 1) * dims));
  }).filter((point) => point.every(Number.isFinite));
  return {
    axes,
    count,
    invalid: countInvalid(positions, dims),
    bounds: boundsOf(positions, dims),
    sample,
    grid,
  };
}

function withoutFar(positions: Positions, dims: number, { isFar }: Outlier): Positions {
  return positions.map((value, at) => (isFar(value, at % dims) ? Number.NaN : value));
}

function scaled(positions: Positions, scales: readonly number[]): Positions {
  if (scales.every((scale) => scale === 1)) return positions;
  return positions.map((value, at) => value * scales[at % scales.length]);
}

function centre(positions: Positions, { min, max }: Bounds): Float32Array<ArrayBuffer> {
  const dims = min.length;
  const middle = min.map((low, axis) => low / 2 + max[axis] / 2);
  const radius = Math.hypot(...max.map((high, axis) => high - middle[axis])) || 1;
  const centred = new Float32Array(positions.length);
  for (let at = 0; at < positions.length; at += dims) {
    for (let axis = 0; axis < dims; axis++)
      centred[at + axis] = (positions[at + axis] - middle[axis]) / radius;
  }
  return centred;
}

function flawsOf(evidence: Evidence, keyBits: number): Inspection['flaws'] {
  const { bounds } = evidence;
  const keying = { curve: fitCurve(bounds, { keyBits }), options: { bounds } };
  return { keyed: judgeOrder({ ...evidence, keying }).flaw, adaptive: judgeOrder(evidence).flaw };
}

export function inspect(original: GivenCloud, keyBits: number, isStretched = false): Inspection {
  const { name, axes, count } = original;
  const dims = axes.length;
  const grid = isStretched ? 'stretched' : 'cubes';
  const given = evidenceOf(original.positions, original, grid);
  if (given.invalid === count) throw new Error(`${name}: it has no point with a valid position`);
  const notes = [...original.notes];
  if (given.invalid) notes.push(`${counted(given.invalid, 'point')} with no valid position will come last`);

  const outlier = findOutlier({ ...given, metres: [...original.scales] });
  const near = outlier ? withoutFar(original.positions, dims, outlier) : original.positions;
  if (outlier) {
    const at = original.positions.findIndex(
      (value, at) => value === outlier.value && at % dims === outlier.end % dims,
    );
    notes.push(
      describeOutlier(outlier, axes, Math.floor(at / dims), countInvalid(near, dims) - given.invalid),
    );
  }

  const { min, max } = boundsOf(near, dims);
  const scales = isStretched ? max.map((high, axis) => STRETCHED / (high - min[axis] || 1)) : original.scales;
  const positions = scaled(outlier?.hasCompany ? original.positions : near, scales);
  const [low, high] = [min, max].map((corner) => corner.map((value, axis) => value * scales[axis]));
  const flaws = flawsOf(
    positions === original.positions ? given : evidenceOf(positions, original, grid),
    keyBits,
  );
  const flaw = flaws.keyed ?? flaws.adaptive;
  if (flaw) notes.push(describeFlaw(flaw, axes));
  return { positions, centred: centre(positions, { min: low, max: high }), notes, flaws };
}
