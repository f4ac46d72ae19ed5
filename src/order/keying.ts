// Chooses the curve on which to sort some points.
import { findBounds } from '../cpu/bounds.js';
import { sortSteps } from '../cpu/steps.js';
import { type Bounds, zoomedExtents } from '../curve/box.js';
import type { CurveShape } from '../curve/shape.js';
import { axes32, axes64 } from '../points/grid.js';
import type { SortJob } from '../points/jobs.js';
import { isFloat32, type PointView } from '../points/layout.js';
import { aligned } from './align.js';
import { pick, sampleIndices } from './pick.js';

/** Fewer points than this are not worth a trial sort. */
export const FEW: number = 1 << 12;
/** Fewer points than this are not worth aligning, and as many tell their direction. */
const SLANT_SAMPLE = 256;
/** Keys have 32 bits, unless a point would then share its key with more others than this, on average. */
const MAX_CROWDING = 0.3;

/** The most bits an axis, so that cells can be added and subtracted as 32-bit integers. */
export const CELL_BITS = 30;

/** Not `createCurve`, whose methods a bundle would then carry. */
export function shapeOf(bits: number[]): CurveShape {
  const keyBits = bits.reduce((sum, width) => sum + width);
  return { dims: bits.length, bits, variant: 'continuous', keyBits, keyWords: Math.ceil(keyBits / 32) };
}

/** Each axis loses a bit for each halving of its extent, to the nearest, so that the points fill most of the grid. */
function curveFor(bounds: Bounds, keyBits: number): CurveShape {
  const { extents } = zoomedExtents(bounds);
  const longest = Math.max(...extents);
  const halvings = extents.map((extent) => {
    let count = 0;
    while (count < CELL_BITS && extent * (1 << count) * Math.SQRT2 <= longest) count++;
    return count;
  });
  for (let levels = CELL_BITS; ; levels--) {
    const curve = shapeOf(halvings.map((count) => Math.max(1, levels - count)));
    if (curve.keyBits <= keyBits) return curve;
  }
}

function jobOn(view: PointView, bounds: Bounds, keyBits: number): SortJob {
  const { count } = view;
  const curve = curveFor(bounds, keyBits);
  return {
    curve,
    view,
    count,
    kernel: 'auto',
    invalid: 'last',
    grid: isFloat32(view)
      ? { kind: 'f32', axes: axes32(curve, bounds, 'uniform') }
      : { kind: 'f64', axes: axes64(curve, bounds, 'uniform') },
    out: { order: new Uint32Array(count), keys: new Uint32Array(count * curve.keyWords) },
  };
}

/** With how many others a point would share its 32-bit key. As with birthdays, a sample of some √n tells. */
function crowding(view: PointView, bounds: Bounds): number {
  if (view.count < FEW || view.dims > 4) return Infinity;
  const indices = sampleIndices(view, Math.ceil(10 * Math.sqrt(view.count)));
  const job = jobOn(pick(view, indices), bounds, 32);
  Array.from(sortSteps(job));
  const { keys, order } = job.out;
  let pairs = 0;
  for (let i = 1; i < keys.length; i++) {
    if (keys[i] === keys[i - 1] && indices[order[i]] !== indices[order[i - 1]]) pairs++;
  }
  return (2 * pairs * view.count) / keys.length ** 2;
}

/** A sort of the points, whose valid ones lie in `bounds`, along the continuous curve. */
export function curveSort(points: PointView, bounds: Bounds): SortJob {
  const isMany = points.count > SLANT_SAMPLE;
  const view = isMany && aligned(points, bounds, pick(points, sampleIndices(points, SLANT_SAMPLE)));
  const [keyed, box] = view ? [view, findBounds(view)] : [points, bounds];
  return jobOn(keyed, box, crowding(keyed, box) <= MAX_CROWDING ? 32 : 64);
}
