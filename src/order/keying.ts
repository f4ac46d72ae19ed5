// Chooses the curve on which to sort some points.
import { type Bounds, zoomedExtents } from '../curve/box.js';
import type { CurveShape } from '../curve/shape.js';
import type { CellSource } from '../points/cells.js';
import { axes32, axes64 } from '../points/grid.js';
import type { SortJob } from '../points/jobs.js';
import { isFloat32, type PointView } from '../points/layout.js';
import { ONE_THREAD, runSync, type Threads } from '../threads/steps.js';
import { pick, sampleIndices } from './pick.js';
import { THIS_THREAD } from './steps.js';

/** A curve with keys of up to `keyBits`, and its grid over the points. */
export type GridChoice = (keyBits: number) => Omit<CellSource, 'view'>;

/** Fewer points than this are not worth a trial sort. */
export const FEW: number = 1 << 12;
/**
 * Keys have 32 bits, which sort faster, unless a point would share its key with more others than this. On a helix, 64
 * bits take 40% off the steps.
 */
const MAX_CROWDING = 0.3;
/** The most bits an axis, so that cells can be added and subtracted as 32-bit integers. */
export const CELL_BITS = 30;

/** Not `createCurve`, whose methods a bundle would then carry. */
export function shapeOf(bits: number[]): CurveShape {
  const keyBits = bits.reduce((sum, width) => sum + width);
  return { dims: bits.length, bits, variant: 'continuous', keyBits, keyWords: Math.ceil(keyBits / 32) };
}

/** The finest curve of up to `keyBits` whose axes are shorter than the longest by these `halvings`. */
export function finestCurve(halvings: number[], keyBits: number): CurveShape {
  for (let levels = CELL_BITS; ; levels--) {
    const curve = shapeOf(halvings.map((count) => Math.max(1, levels - count)));
    if (curve.keyBits <= keyBits) return curve;
  }
}

/**
 * Each axis loses a bit for each halving of its extent, to the nearest, so that the points fill most of the grid.
 * On corridors, that takes an eighth off the diagonals.
 */
export function filledGrid(view: PointView, bounds: Bounds): GridChoice {
  const { extents } = zoomedExtents(bounds);
  const longest = Math.max(...extents);
  const halvings = extents.map((extent) => {
    let count = 0;
    while (count < CELL_BITS && extent * (1 << count) * Math.SQRT2 <= longest) count++;
    return count;
  });
  return (keyBits) => {
    const curve = finestCurve(halvings, keyBits);
    return isFloat32(view)
      ? { curve, grid: { kind: 'f32', axes: axes32(curve, bounds, 'uniform') } }
      : { curve, grid: { kind: 'f64', axes: axes64(curve, bounds, 'uniform') } };
  };
}

function sortOn(threads: Threads, view: PointView, { curve, grid }: ReturnType<GridChoice>): SortJob {
  const { count } = view;
  const order = threads.allocate(Uint32Array, count);
  const keys = threads.allocate(Uint32Array, count * curve.keyWords);
  return { curve, view, grid, count, kernel: 'auto', invalid: 'last', out: { order, keys } };
}

/** With how many others a point would share its 32-bit key. As with birthdays, a sample of some √n tells. */
function crowding(view: PointView, gridOf: GridChoice): number {
  if (view.count < FEW || view.dims > 4) return Infinity;
  const indices = sampleIndices(view, Math.ceil(10 * Math.sqrt(view.count)));
  const job = sortOn(ONE_THREAD, pick(view, indices), gridOf(32));
  runSync(THIS_THREAD.sort(job));
  const { keys, order } = job.out;
  let pairs = 0;
  for (let i = 1; i < keys.length; i++) {
    if (keys[i] === keys[i - 1] && indices[order[i]] !== indices[order[i - 1]]) pairs++;
  }
  return (2 * pairs * view.count) / keys.length ** 2;
}

/** A sort of the points, with keys as short as they allow. */
export function curveSort(threads: Threads, view: PointView, gridOf: GridChoice): SortJob {
  return sortOn(threads, view, gridOf(crowding(view, gridOf) <= MAX_CROWDING ? 32 : 64));
}
