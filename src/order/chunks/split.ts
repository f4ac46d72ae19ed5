// Splits a piece in two at a multiple of the chunk, and so on down to runs, as a k-d tree does. So no boxes overlap.
import { MAX_DIMS } from '../../curve/shape.js';
import { CELL_BITS } from '../keying.js';
import { type CellBox, type CellList, longestAxis, longestSide, SAMPLE, sideOf } from './cells.js';

/** The most points in a walk, whose time for each point grows with this. Walks take 40% off the steps on scans. */
const WALK = 128;
/** And the most coordinates, which makes walks shorter past 8 axes. */
const WALK_VALUES = 1024;
/**
 * A split is tried at these shares of the runs, on each axis that has `LONG` of the longest's extent. On scans the
 * shares take 4% off the diagonals, the axes up to 4% more, and the two together 7%.
 */
const SHARES = [0.35, 0.49, 0.65];
const LONG = 0.8;
/** Points in a box of fewer cells across than this get finer ones, since those that tie at a cut overlap. */
const COARSE = 8;

/** Not a new array each time, since a split tries a dozen boxes. */
const sides = new Float64Array(MAX_DIMS);

function diagonal(dims: number): number {
  let sum = 0;
  for (let axis = 0; axis < dims; axis++) sum += sides[axis] * sides[axis];
  return Math.sqrt(sum);
}

/**
 * A guess at the sum of the diagonals of `runs` runs that share a box. It blends what squares would give on a surface
 * with what even splits of the box would, which takes up to 4% more off the diagonals than the first alone.
 */
function expectedDiagonals(box: CellBox, runs: number): number {
  const dims = box.length / 2;
  for (let axis = 0; axis < dims; axis++) sides[axis] = sideOf(box, axis);
  const asSquares = Math.sqrt(runs) * diagonal(dims);
  for (let left = runs; left > 1; ) {
    const parts = left === 3 ? 3 : Math.min(left, 2);
    let longest = 0;
    for (let axis = 1; axis < dims; axis++) if (sides[axis] > sides[longest]) longest = axis;
    sides[longest] /= parts;
    left /= parts;
  }
  return 0.7 * asSquares + 0.3 * runs * diagonal(dims);
}

/** The axis to split, and how many of the `runs` go first, by trials on the sample, which lies in `box`. */
function chooseSplit(
  cells: CellList,
  box: CellBox,
  runs: number,
  from: number[],
  to: number[],
): [number, number] {
  const [start, end] = [cells.sampleStart, cells.sampleStart + SAMPLE];
  const long = LONG * longestSide(box);
  let best: [number, number] = [0, 1];
  let least = Infinity;
  for (let axis = 0; axis < to.length; axis++) {
    if (sideOf(box, axis) < long) continue;
    let done = start;
    for (const share of SHARES) {
      const first = Math.round(share * runs);
      const middle = start + Math.round((SAMPLE * first) / runs);
      if (middle === done) continue;
      cells.select(done, middle, end, box, axis, to[axis] >= from[axis]);
      done = middle;
      const cost =
        expectedDiagonals(cells.box(start, middle), first) +
        expectedDiagonals(cells.box(middle, end), runs - first);
      if (cost < least) best = [axis, first];
      least = Math.min(least, cost);
    }
  }
  return best;
}

/** Boxes around the two sides of a cut. The point at the cut is within a bin of it, which saves measuring them. */
function halvesOf(box: CellBox, axis: number, cut: number): [low: CellBox, high: CellBox] {
  const top = box.length / 2 + axis;
  const bin = sideOf(box, axis) >> 7;
  const [low, high] = [box.slice(), box.slice()];
  low[top] = Math.min(cut + bin, box[top]);
  high[axis] = Math.max(cut - bin, box[axis]);
  return [low, high];
}

/** A path through `cells` that has come to `from`, and goes on in runs of `unit` points. */
interface SplitPath {
  cells: CellList;
  unit: number;
  /** Whether each run is walked. */
  isWalked: boolean;
  from: number[];
}

/** Splits points that lie in `box`, so that the path heads for `to`. */
function split(path: SplitPath, start: number, end: number, box: CellBox, to: number[]): void {
  const { cells, unit, from } = path;
  const count = end - start;
  if (count <= unit) {
    if (path.isWalked) cells.walk(start, end, from);
    path.from = cells.cell(end - 1);
    return;
  }
  const seen = count > 2 * SAMPLE ? cells.sample(start, end) : cells.box(start, end);
  if (!path.isWalked && longestSide(seen) < COARSE && longestSide(cells.box(start, end)) < COARSE) {
    path.from = cells.cell(end - 1);
    if (cells.loadPositions(start, end)) splitRuns(cells, start, end, unit);
    return;
  }
  const runs = Math.ceil(count / unit);
  const isPlain = runs < 3 || count < 4 * SAMPLE;
  const [axis, first] = isPlain ? [longestAxis(seen), runs >> 1] : chooseSplit(cells, seen, runs, from, to);
  const isRising = to[axis] >= from[axis];
  const middle = start + first * unit;
  cells.select(start, middle, end, box, axis, isRising);
  const [low, high] = halvesOf(box, axis, cells.cell(middle)[axis]);
  // The first half heads for the middle of the cut, which takes a sixth off the diagonals on walls.
  const via = to.map((_, other) => (seen[other] + seen[to.length + other]) >>> 1);
  via[axis] = isRising ? 2 ** CELL_BITS : -1;
  split(path, start, middle, isRising ? low : high, via);
  split(path, middle, end, isRising ? high : low, to);
}

/** Splits points into runs of `unit`, on a path that starts and ends where the curve did. */
export function splitRuns(cells: CellList, start: number, end: number, unit: number): void {
  const path = { cells, unit, isWalked: false, from: cells.cell(start) };
  split(path, start, end, cells.box(start, end), cells.cell(end - 1));
}

/** Gives each run of `chunk` a short path, in parts if it is long. */
export function walkRuns(cells: CellList, chunk: number): void {
  const { count } = cells;
  const path = { cells, unit: 0, isWalked: true, from: cells.cell(0) };
  const most = Math.min(WALK, Math.floor(WALK_VALUES / path.from.length));
  for (let start = 0; start < count; start += chunk) {
    const end = Math.min(start + chunk, count);
    path.unit = Math.ceil((end - start) / Math.ceil((end - start) / most));
    split(path, start, end, cells.box(start, end), cells.cell(Math.min(end, count - 1)));
  }
}
