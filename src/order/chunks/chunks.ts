// From the order along the curve to one whose runs are tight boxes.
import type { CurveShape } from '../../curve/shape.js';
import type { PointView } from '../../points/layout.js';
import type { Steps, Task, Threads } from '../../threads/steps.js';
import { CellList, longestSide, sideOf } from './cells.js';
import { splitRuns, walkRuns } from './split.js';

export interface ChunkArgs {
  view: PointView;
  order: Uint32Array;
  chunk: number;
  isWalked: boolean;
  /** Keys that tell where the points of `order` are. They are read ten times as fast as scattered positions. */
  keyed?: { curve: CurveShape; keys: Uint32Array };
}

/** The curve does the first splits, into pieces of this many points, which stay in the cache. */
const PIECE = 1 << 16;
/** Or of this many runs if that is more, since boxes may overlap where pieces meet. */
const RUNS_A_PIECE = 256;
/** The kernels number points in 24 bits. */
const MAX_PIECE = 1 << 24;

/** A run joins separate clusters if it is this many times as long as a stretch of points at each of its ends. */
const GAP = 64;
/** A stretch is a quarter of a run, or this many points, so that a few duplicates do not pass for a cluster. */
const STRETCH = 16;

function joinsClusters(cells: CellList, start: number, chunk: number): boolean {
  const stretch = Math.max(STRETCH, chunk >> 2);
  const sizeOf = (from: number, count: number): number =>
    Math.max(1, longestSide(cells.box(from, from + count)));
  const tight = sizeOf(start, chunk) / GAP;
  const isTight = (from: number): boolean =>
    from >= 0 && from + stretch <= cells.count && sizeOf(from, stretch) < tight;
  return tight > 1 && [start, start + chunk].every((end) => isTight(end - stretch) || isTight(end));
}

/**
 * Splits would cut separate clusters apart, and the path would then come to each twice: steps would be 1.5 to 1.8
 * times as long. So the runs that join them stay as the curve has them. Not on a map, where boxes matter most.
 */
function splitPiece(cells: CellList, chunk: number): void {
  const { count } = cells;
  const box = cells.box(0, count);
  const isMap = cells.cell(0).filter((_, axis) => sideOf(box, axis) > 0).length < 3;
  // All are found first, since a split may give its points finer cells.
  const joins: number[] = [];
  for (let start = 0; !isMap && start + chunk < count; start += chunk) {
    if (joinsClusters(cells, start, chunk)) joins.push(start);
  }
  let done = 0;
  for (const start of joins) {
    if (done < start) splitRuns(cells, done, start, chunk);
    done = start + chunk;
  }
  splitRuns(cells, done, count, chunk);
}

export const chunkTask: Task<ChunkArgs & { size: number }> = {
  name: 'chunks',
  open({ view, order, chunk, isWalked, keyed, size }) {
    const cells = new CellList(view, Math.min(size, order.length));
    return (block) => {
      const indices = order.subarray(block * size, (block + 1) * size);
      cells.open(indices);
      if (keyed) cells.loadKeys(keyed.curve, keyed.keys.subarray(block * size * keyed.curve.keyWords));
      else if (!cells.loadPositions(0, indices.length)) return;
      splitPiece(cells, chunk);
      if (isWalked) walkRuns(cells, chunk);
      cells.close();
    };
  },
};

/** Reorders `args.order`, which runs along the curve. */
export function* tighten(threads: Threads, args: ChunkArgs): Steps {
  const { order, chunk } = args;
  const mostRuns = Math.min(Math.max(Math.floor(PIECE / chunk), RUNS_A_PIECE), Math.floor(MAX_PIECE / chunk));
  if (mostRuns === 0 || order.length === 0) return;
  const runs = Math.ceil(order.length / chunk);
  const size = chunk * Math.ceil(runs / Math.ceil(runs / mostRuns));
  yield* threads.run({ task: chunkTask, args: { ...args, size }, blocks: Math.ceil(order.length / size) });
}
