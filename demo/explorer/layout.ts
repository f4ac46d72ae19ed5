// Where a curve's cells fall on the canvas, in CSS pixels.
import type { Curve } from 'hilbert-gpu';
import { clamp } from '../common/numbers.js';
import { EYE, FIT, type Orbit } from '../common/orbit.js';

export interface Layout {
  /** The width of a cell. */
  unit: number;
  /** Takes fractions of cells too. `nearness` grows toward the eye. */
  project(cell: number[]): [x: number, y: number, nearness: number];
  /** The cell under a point, or the nearest. */
  cellAt(x: number, y: number): number[];
}

const MARGIN = 12;

export const sidesOf = (curve: Curve): number[] => curve.bits.map((bits) => 2 ** bits);

export function flatLayout(curve: Curve, width: number, height: number): Layout {
  const [columns, rows] = sidesOf(curve);
  const unit = Math.min((width - 2 * MARGIN) / columns, (height - MARGIN) / rows);
  const [left, bottom] = [(width - unit * columns) / 2, (height + unit * rows) / 2];
  return {
    unit,
    project: ([x, y]) => [left + unit * (x + 0.5), bottom - unit * (y + 0.5), 0],
    cellAt: (x, y) => [
      clamp(Math.floor((x - left) / unit), 0, columns - 1),
      clamp(Math.floor((bottom - y) / unit), 0, rows - 1),
    ],
  };
}

export function solidLayout(
  curve: Curve,
  cells: number[][],
  width: number,
  height: number,
  { axes, pan, zoom }: Orbit,
): Layout {
  const sides = sidesOf(curve);
  const radius = Math.hypot(...sides) / 2;
  const scale = FIT * zoom * Math.min(width, height);
  const project: Layout['project'] = (cell) => {
    const [right, up, nearness] = axes.map((direction) =>
      cell.reduce(
        (sum, value, axis) => sum + (direction[axis] * (value + 0.5 - sides[axis] / 2)) / radius,
        0,
      ),
    );
    const size = (scale * EYE) / (EYE - nearness);
    return [width / 2 + size * (right + pan[0]), height / 2 - size * (up + pan[1]), nearness];
  };
  const unit = scale / radius;
  return {
    unit,
    project,
    cellAt(x, y) {
      // Of two cells in line, the nearer one is meant.
      const misses = cells
        .map(project)
        .map(([cellX, cellY, nearness]) => Math.hypot(cellX - x, cellY - y) - 0.1 * unit * nearness);
      return cells[misses.indexOf(Math.min(...misses))];
    },
  };
}
