import type { Curve } from 'hilbert-gpu';
import { clamp } from '../common/numbers.js';
import { rampColour } from '../common/ramp.js';
import { type Layout, sidesOf } from './layout.js';

export interface Box {
  min: number[];
  max: number[];
}

export interface Drawing {
  curve: Curve;
  /** By key. */
  cells: number[][];
  cursor: number[];
  box?: Box;
  ranges: number[][];
}

type Context = CanvasRenderingContext2D;

function strokeLine(context: Context, from: number[], to: number[], colour: string, width: number): void {
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.beginPath();
  context.moveTo(from[0], from[1]);
  context.lineTo(to[0], to[1]);
  context.stroke();
}

/** In 2D the lines between cells, while there is room for them; in 3D the edges of the grid. */
function drawGrid(context: Context, curve: Curve, { project, unit }: Layout, colour: string): void {
  const sides = sidesOf(curve);
  const stops = sides.map((side) =>
    curve.dims === 2 && unit > 9 ? Array.from({ length: side + 1 }, (_, i) => i) : [0, side],
  );
  for (const along of sides.keys()) {
    const starts = stops.reduce<number[][]>(
      (corners, values, axis) =>
        corners.flatMap((corner) => (axis === along ? [0] : values).map((value) => [...corner, value - 0.5])),
      [[]],
    );
    for (const start of starts)
      strokeLine(context, project(start), project(start.with(along, sides[along] - 0.5)), colour, 1);
  }
}

function rectangleOf({ min, max }: Box, { project, unit }: Layout): [number, number, number, number] {
  const [left, top] = project([min[0] - 0.5, max[1] + 0.5]);
  return [left, top, unit * (max[0] - min[0] + 1), unit * (max[1] - min[1] + 1)];
}

export function drawCurve(
  canvas: HTMLCanvasElement,
  layout: Layout,
  { curve, cells, cursor, box, ranges }: Drawing,
): void {
  const context = canvas.getContext('2d') as Context;
  const style = getComputedStyle(canvas);
  const [ink, line, stage] = ['--ink', '--line', '--stage'].map((name) => style.getPropertyValue(name));
  const ratio = canvas.width / canvas.clientWidth;
  const colourOf = (key: number): string => rampColour(key / (cells.length - 1));
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  drawGrid(context, curve, layout, line);

  context.globalAlpha = 0.3;
  for (const [first, last] of ranges) {
    for (let key = first; key <= last; key++) {
      context.fillStyle = colourOf(key);
      context.fillRect(...rectangleOf({ min: cells[key], max: cells[key] }, layout));
    }
  }
  context.globalAlpha = 1;

  // Far segments first, and paler, so that crossings show which is in front.
  const points = cells.map(layout.project);
  const nearnessOf = (key: number): number => points[key][2] + points[key + 1][2];
  const keys = [...cells.keys()].slice(0, -1).sort((a, b) => nearnessOf(a) - nearnessOf(b));
  context.lineCap = 'round';
  for (const key of keys) {
    const width = clamp(layout.unit / (curve.dims === 2 ? 6 : 9), 1.2, 8) * (1 + 0.25 * nearnessOf(key));
    const haze = clamp(22 - 36 * nearnessOf(key), 0, 70).toFixed();
    const colour =
      curve.dims === 2 ? colourOf(key) : `color-mix(in srgb, ${colourOf(key)}, ${stage} ${haze}%)`;
    strokeLine(context, points[key], points[key + 1], colour, width);
  }

  context.strokeStyle = ink;
  context.lineWidth = 2;
  if (box) context.strokeRect(...rectangleOf(box, layout));
  const [x, y] = layout.project(cursor);
  context.fillStyle = stage;
  context.beginPath();
  context.arc(x, y, clamp(layout.unit / 4, 4, 9), 0, 2 * Math.PI);
  context.fill();
  context.stroke();
}
