// How a neighbour grid cuts up space: the constants of shaders/search/grid-cells.wgsl.
import type { Bounds } from '../../curve/box.js';
import { roundUp } from '../../gpu/buffers.js';

/**
 * The table has one or two entries a point, within these powers of two. The least gives three axes a side that can
 * take offsets. The most leaves room for 6 million points in a binding of the default size.
 */
const MIN_TABLE_BITS = 15;
const MAX_TABLE_BITS = 22;
/** More cells in a period would be lost in the rounding of a position. */
const MAX_PERIOD_CELLS = 2 ** 18;

/** With cells this much wider than the radius, a search and its room for rounding span three and not four. */
const WIDENING = 1 + 2 ** -10;

/**
 * What a step to the next tile adds to a tile's hash, on each axis. The hash from its top bit, and from 10 and 20 bits
 * lower, gives the tile's offsets as fractions of the table's sides. Tiles that touch differ by a quarter or more on
 * an axis that parts them. That is 8 cells or more, and a search spans 8 at most, so it meets no entry twice.
 * Of some 1,000 random triples with that property, this one spread lines and planes the most evenly.
 */
export const TILE_STEPS = [0x85fab90b, 0xdae5261d, 0x31bce8dd];
const MIN_TILE_SIDE = 32;

export interface GridAxis {
  /** Of the curve. */
  bits: number;
  /** The table's cells, at most 2^bits. Space wraps around it. */
  side: number;
  /** Cells a unit of length. */
  scale: number;
  /** Added to a cell, so that the curve starts at the bounds' minimum. */
  shift: number;
  /** From `TILE_STEPS`, or 0 where tiles take no offset: in periodic space, and along a short side. */
  tileStep: number;
  /** Where space is periodic: the period, and its cells, which are a multiple of `side`. Otherwise 1. */
  period: number;
  periodCells: number;
}

/** `wanted` gives each axis the bits that cover the bounds. */
function shareBits(wanted: number[], maxCount: number, periodic: boolean): number[] {
  const needed = wanted.reduce((sum, bits) => sum + bits);
  const pointBits = Math.ceil(Math.log2(maxCount));
  // Where cells must share entries, a search also tests the points of other cells. Twice the entries halve those.
  const most = Math.min(Math.max(pointBits + Number(needed > pointBits), MIN_TABLE_BITS), MAX_TABLE_BITS);
  // Spare cells serve the points that leave the bounds. The sort takes 8 bits a pass, and one marks bad points.
  const total = Math.min(most, periodic ? needed : roundUp(Math.max(needed, most - 4) + 1, 8) - 1);
  const bits = wanted.map(() => 1);
  for (let spent = bits.length; spent < total; spent++) {
    const lacking = wanted.map((want, axis) => want - bits[axis]);
    bits[lacking.indexOf(Math.max(...lacking))]++;
  }
  return bits;
}

export function gridAxes(bounds: Bounds, radius: number, maxCount: number, periodic: boolean): GridAxis[] {
  const extents = bounds.min.map((min, axis) => bounds.max[axis] - min);
  const cells = extents.map((extent) =>
    Math.max(1, periodic ? Math.min(Math.floor(extent / radius), MAX_PERIOD_CELLS) : extent / radius),
  );
  const wanted = cells.map((count) => Math.min(Math.max(1, Math.ceil(Math.log2(count))), 1024));
  return shareBits(wanted, maxCount, periodic).map((bits, axis) => {
    const side = periodic ? Math.min(cells[axis], 2 ** bits) : 2 ** bits;
    const periodCells = periodic ? cells[axis] - (cells[axis] % side) : 1;
    const scale = periodic ? periodCells / extents[axis] : 1 / (WIDENING * radius);
    const origin = Math.floor(bounds.min[axis] * scale);
    // In a period, a search may start a whole period below 0, and `side` need not divide 2^32.
    const shift = periodic ? 2 * roundUp(periodCells + 1, side) - (origin % side) : (-origin % 2 ** 24) >>> 0;
    const tileStep = periodic || side < MIN_TILE_SIDE ? 0 : TILE_STEPS[axis];
    return { bits, side, scale, shift, tileStep, period: periodic ? extents[axis] : 1, periodCells };
  });
}
