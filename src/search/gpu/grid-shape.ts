// How a neighbour grid cuts up space: the constants of shaders/search/grid-cells.wgsl.
import type { Bounds } from '../../curve/box.js';
import { roundUp } from '../../gpu/buffers.js';

/** The table has about one cell a point, within these powers of two. */
const MIN_TABLE_BITS = 7;
const MAX_TABLE_BITS = 22;
/** More cells in a period would be lost in the rounding of a position. */
const MAX_PERIOD_CELLS = 2 ** 18;

/** With cells this much wider than the radius, a search and its room for rounding span three and not four. */
const WIDENING = 1 + 2 ** -10;

export interface GridAxis {
  /** Of the curve. */
  bits: number;
  /** The table's cells, at most 2^bits. Space wraps around it. */
  side: number;
  /** Cells a unit of length. */
  scale: number;
  /** Added to a cell, so that the curve starts at the bounds' minimum. */
  shift: number;
  /** Where space is periodic: the period, and its cells, which are a multiple of `side`. Otherwise 1. */
  period: number;
  periodCells: number;
}

/** `wanted` gives each axis the bits that cover the bounds. */
function shareBits(wanted: number[], maxCount: number, periodic: boolean): number[] {
  const most = Math.min(Math.max(Math.ceil(Math.log2(maxCount)), MIN_TABLE_BITS), MAX_TABLE_BITS);
  const needed = wanted.reduce((sum, bits) => sum + bits);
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
    // In a period, a search may start a whole period below 0, and `side` need not divide 2^32.
    const shift = 2 * roundUp(periodCells + 1, side) - (Math.floor(bounds.min[axis] * scale) % side || 0);
    return { bits, side, scale, shift, period: periodic ? extents[axis] : 1, periodCells };
  });
}
