// From the order along the curve to one whose runs are tight boxes.
import { findBounds } from '../../cpu/bounds.js';
import type { Bounds } from '../../curve/box.js';
import type { SortJob } from '../../points/jobs.js';
import type { PointView } from '../../points/layout.js';
import type { Steps } from '../../threads/steps.js';
import { pick } from '../pick.js';
import { norm } from '../vectors.js';
import { type Box, extentsOf, Piece } from './piece.js';

/** The curve does the first splits, into pieces that stay in the cache and have runs enough. */
const PIECE = 1 << 16;
const RUNS_A_PIECE = 256;
/** The kernels number points in 24 bits. */
const MAX_PIECE = 1 << 24;
/** A run that costs this many times the median spans a gap. */
const GAP = 4;
/** A median box of fewer cells than this needs a finer grid. */
const COARSE = 1024;
/** Splits that gain less than this, as on a line, are not worth the curve's short steps. */
const WORTHWHILE = 0.98;
const MAX_RETRIES = 3;

/** For each box, its diagonal and the gap from the one before. */
function costsOf(boxes: Box[]): Float64Array {
  return Float64Array.from(boxes, (box, i) => {
    const last = boxes[i - 1] ?? box;
    const dims = box.length / 2;
    const extents = extentsOf(box);
    const gaps = extents.map((_, axis) =>
      Math.max(0, box[axis] - last[dims + axis], last[axis] - box[dims + axis]),
    );
    return norm(extents) + norm(gaps);
  });
}

function sum(values: Float64Array): number {
  return values.reduce((total, value) => total + value);
}

interface Path {
  order: Uint32Array;
  bounds: Bounds;
  sort?: SortJob;
}

/** Reorders the path. */
export function* tighten(
  view: PointView,
  { order, bounds, sort }: Path,
  chunk: number,
  isWalked: boolean,
): Steps<void> {
  const most =
    chunk * Math.min(Math.max(Math.floor(PIECE / chunk), RUNS_A_PIECE), Math.floor(MAX_PIECE / chunk));
  if (most === 0 || order.length === 0) return;
  const pieces = Math.ceil(order.length / most);
  const size = chunk * Math.ceil(order.length / chunk / pieces);
  const piece = new Piece(view, Math.min(size, order.length));

  function tightenSpan(start: number, end: number, retries: number): void {
    const indices = order.subarray(start, end);
    const count = indices.length;
    // Keys are read in order, and positions at random, which costs ten times as much.
    if (sort) piece.loadKeys(sort, start, end);
    else piece.loadPositions(indices, retries ? findBounds(pick(view, indices)) : bounds);
    const [from, to] = [piece.cell(0), piece.cell(count - 1)];
    const alongCurve: Box[] = [];
    for (let at = 0; at < count; at += chunk) alongCurve.push(piece.box(at, Math.min(at + chunk, count)));
    const costs = costsOf(alongCurve);
    const median = costs.slice().sort()[(costs.length - 1) >> 1];
    const hasGaps = retries < MAX_RETRIES && costs.some((cost) => cost > GAP * median);

    const split: Box[] = [];
    if (sort || !hasGaps || median >= COARSE) {
      piece.startFrom(from);
      piece.split(0, count, piece.box(0, count), to, chunk, (first, last) =>
        split.push(piece.box(first, last)),
      );
    }
    if (split.length === 1 || (split.length > 1 && sum(costsOf(split)) < WORTHWHILE * sum(costs))) {
      piece.startFrom(from);
      for (let run = 0; isWalked && run < split.length; run++) {
        const [first, last] = [run * chunk, Math.min((run + 1) * chunk, count)];
        piece.walk(first, last, split[run], last < count ? piece.cell(last) : to);
      }
      piece.store(indices);
      return;
    }
    // Splits would cut clusters apart, which the curve visits one by one. So the runs that span gaps are set apart.
    for (let run = 1, first = 0; hasGaps && run <= costs.length; run++) {
      if (run < costs.length && costs[run] > GAP * median === costs[first] > GAP * median) continue;
      tightenSpan(start + first * chunk, Math.min(start + run * chunk, end), retries + 1);
      first = run;
    }
  }

  for (let start = 0; start < order.length; start += size) {
    tightenSpan(start, Math.min(start + size, order.length), 0);
    yield start / order.length;
  }
}
