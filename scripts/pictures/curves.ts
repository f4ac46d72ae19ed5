// Pictures of 2D curves, from their keys.
import { type Curve, createCurve } from '../../src/curve/curve.js';
import { box, HUES, INK, line, type Point, svg, text } from './svg.js';

const SIDE = 256;

interface Panel {
  left: number;
  caption: string;
  hueOf(cell: number[], key: number): string | undefined;
  hasKeys: boolean;
}

/** The curve on a square grid, with y upwards. A step to a cell that is no neighbour is dashed. */
function panel(curve: Curve, { left, caption, hueOf, hasKeys }: Panel): string[] {
  const size = SIDE / 2 ** Math.max(...curve.bits);
  const cells = Array.from({ length: 2 ** curve.keyBits }, (_, key) => curve.point(key));
  const centers = cells.map(([x, y]): Point => [left + (x + 0.5) * size, 4 + SIDE - (y + 0.5) * size]);
  const shapes = cells.flatMap((cell, key) => {
    const hue = hueOf(cell, key);
    const [x, y] = centers[key];
    return hasKeys ? [box([x, y], size, size, hue), text([x, y], key, hue)] : [];
  });
  const gap = hasKeys ? 11 : 0;
  for (let key = 1; key < cells.length; key++) {
    const [[x, y], [toX, toY]] = [centers[key - 1], centers[key]];
    const [dx, dy] = [gap * Math.sign(toX - x), gap * Math.sign(toY - y)];
    const isJump = Math.abs(toX - x) + Math.abs(toY - y) > size;
    const from: Point = [x + dx, y + dy];
    const to: Point = [toX - dx, toY - dy];
    const above = y - size;
    if (isJump)
      shapes.push(
        line(
          [
            [x, y - gap],
            [x, above],
            [toX, above],
            [toX, toY - gap],
          ],
          INK,
          2,
          true,
        ),
      );
    else shapes.push(line([from, to], hueOf(cells[key], key) ?? INK, 2));
  }
  return [...shapes, text([left + SIDE / 2, SIDE + 24], caption)];
}

export function levels(): string {
  const panels = [1, 2, 4].flatMap((bits, i) =>
    panel(createCurve({ dims: 2, bits }), {
      left: 4 + i * (SIDE + 28),
      caption: `bits: ${bits}`,
      hueOf: (_, key) => HUES[key >> (2 * bits - 2)],
      hasKeys: bits < 4,
    }),
  );
  return svg('The 2D curve at 1, 2 and 4 bits', 3 * SIDE + 64, SIDE + 40, panels);
}

export function compact(): string {
  const panels = [3, 2].flatMap((height, i) =>
    panel(createCurve({ bits: [3, height] }), {
      left: 4 + i * (SIDE + 40),
      caption: `bits: [3, ${height}]`,
      hueOf: ([x, y]) => (y < 4 ? HUES[x < 4 ? 0 : 3] : undefined),
      hasKeys: true,
    }),
  );
  return svg('A full curve, and the compact one of its lower half', 2 * SIDE + 48, SIDE + 40, panels);
}
