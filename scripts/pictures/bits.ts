// Pictures of the kernels' bit tricks, from the constants that the kernels get.
import { createCurve } from '../../src/curve/curve.js';
import { curveCode } from '../../src/gpu/code/curve-code.js';
import { box, HUES, INK, line, type Point, svg, text } from './svg.js';

const count = (length: number): number[] => [...new Array(length).keys()];

export function tableSteps(): string {
  const curve = createCurve({ dims: 3, bits: 10 });
  const cell = [601, 317, 842];
  const key = Number(curve.index(cell));
  const starts = curveCode(curve, 'encode', 'table').header.STEP_LEVELS as number[];
  const stepOf = (level: number): number => starts.findIndex((start) => start <= level);
  const WIDTH = 54;
  const xOf = (level: number): number => 160 + (9 - level) * WIDTH + stepOf(level) * 64;

  const names = [...cell.map((value, axis) => `${'xyz'[axis]} = ${value}`), `key = ${key}`];
  const rows = [44, 70, 96, 216];
  const shapes = [
    text([124, 14], 'level', INK, 'end'),
    ...names.map((name, row) => text([124, rows[row]], name, INK, 'end')),
  ];
  for (const level of count(10)) {
    const [x, hue] = [xOf(level), HUES[stepOf(level)]];
    const digit = ((key >> (3 * level)) & 7).toString(2).padStart(3, '0');
    shapes.push(text([x, 14], level));
    for (const [row, value] of [...cell.map((value) => (value >> level) & 1), digit].entries())
      shapes.push(box([x, rows[row]], WIDTH, 26, hue), text([x, rows[row]], value, hue));
  }
  const arrowDown = (x: number, from: number, to: number): string[] => [
    line(
      [
        [x, from],
        [x, to],
      ],
      INK,
      1.5,
    ),
    line(
      [
        [x - 4, to - 6],
        [x, to],
        [x + 4, to - 6],
      ],
      INK,
      1.5,
    ),
  ];
  const middles = starts.map((start, step) => (xOf(start) + xOf((starts[step - 1] ?? 10) - 1)) / 2);
  for (const [step, x] of middles.entries()) {
    shapes.push(box([x, 156], 96, 32, HUES[step]), text([x, 156], 'look-up', HUES[step]));
    shapes.push(...arrowDown(x, 114, 136), ...arrowDown(x, 176, 198));
    if (step === 0) continue;
    const [from, to] = [middles[step - 1] + 54, x - 54];
    shapes.push(
      line(
        [
          [from, 156],
          [to, 156],
        ],
        INK,
        1.5,
      ),
      line(
        [
          [to - 6, 152],
          [to, 156],
          [to - 6, 160],
        ],
        INK,
        1.5,
      ),
    );
    shapes.push(text([(from + to) / 2, 143], 'state'));
  }
  return svg('A 3 × 10 key, look-up by look-up', xOf(0) + WIDTH / 2 + 4, 236, shapes);
}

export function ladder(): string {
  const [dims, bits] = [3, 10];
  const { header } = curveCode(createCurve({ dims, bits, variant: 'morton' }), 'encode', 'circuit');
  const masks = (header.DEPOSIT_MASKS as number[]).toReversed();
  const SIZE = 22;
  const at = (row: number, place: number): Point => [100 + (27 - place) * SIZE, 16 + 54 * row];
  const placesOf = (mask: number): number[] => count(32).filter((place) => (mask >>> place) & 1);
  const shapes = masks.flatMap((mask, row) => {
    const places = placesOf(mask);
    const before = row ? placesOf(masks[row - 1]) : places;
    const y = at(row, 0)[1];
    const shift = (dims - 1) << (masks.length - 1 - row);
    return [
      text([80, y], row ? `shift by ${shift}` : 'packed', INK, 'end'),
      text([at(row, 0)[0] + 22, y], `0x${mask.toString(16).padStart(8, '0')}`, INK, 'start'),
      ...count(28).map((place) => box(at(row, place), SIZE, SIZE)),
      ...places.flatMap((place, bit) => {
        const hue = HUES[Number(place !== before[bit])];
        const x = at(row, place)[0];
        const path: Point[] = [
          [at(row, before[bit])[0], y - 54 + SIZE / 2],
          [x, y - SIZE / 2],
        ];
        return [box([x, y], SIZE, SIZE, hue), text([x, y], bit, hue), ...(row ? [line(path, hue, 1.2)] : [])];
      }),
    ];
  });
  return svg('Ten bits spread to every third place', 810, 54 * masks.length - 20, shapes);
}

export function circuit(): string {
  const curve = createCurve({ dims: 2, bits: 8, variant: 'composable' });
  const key = 0b11_01_00_11_10_00_11_01;
  const levels = count(8).reverse();
  const digits = levels.map((level) => (key >> (2 * level)) & 3);
  const parityAbove = (plane: number[]): number[] =>
    plane.map((_, i) => plane.slice(0, i).reduce((sum, bit) => sum ^ bit, 0));
  const swaps = digits.map((digit) => Number(digit % 3 === 0));
  const flips = digits.map((digit) => Number(digit === 3));
  const [low, high] = curve.point(key).map((value) => levels.map((level) => (value >> level) & 1));
  const planes: [name: string, values: number[], hue?: string][] = [
    ['digit', digits],
    ['digit is 0 or 3', swaps, HUES[0]],
    ['swap: XOR of those above', parityAbove(swaps), HUES[0]],
    ['digit is 3', flips, HUES[1]],
    ['flip: XOR of those above', parityAbove(flips), HUES[1]],
    ['high', high, HUES[2]],
    ['low', low, HUES[2]],
  ];
  const rows = [44, 82, 108, 146, 172, 210, 236];
  const shapes = [
    text([190, 14], 'level', INK, 'end'),
    ...levels.map((level, i) => text([214 + 28 * i, 14], level)),
  ];
  for (const [row, [name, values, hue]] of planes.entries()) {
    shapes.push(text([190, rows[row]], name, INK, 'end'));
    for (const [i, value] of values.entries()) {
      const center: Point = [214 + 28 * i, rows[row]];
      shapes.push(box(center, 28, 26, value ? hue : undefined), text(center, value, hue));
    }
  }

  // The scan: each box names the levels that it has combined.
  const at = (round: number, i: number): Point => [526 + 42 * i, 44 + 64 * round];
  for (const round of count(4)) {
    if (round) shapes.push(text([500, at(round, 0)[1] - 32], `by ${2 ** (round - 1)}`, INK, 'end'));
    for (const [i, level] of levels.entries()) {
      const top = Math.min(7, level + 2 ** round - 1);
      const [x, y] = at(round, i);
      const hue = top === 7 ? HUES[3] : undefined;
      shapes.push(box([x, y], 36, 26, hue), text([x, y], top > level ? `${top}–${level}` : level, hue));
      for (const source of round ? [i, i - 2 ** (round - 1)].filter((source) => source >= 0) : [])
        shapes.push(
          line(
            [
              [at(0, source)[0], y - 51],
              [x, y - 13],
            ],
            source === i ? INK : HUES[3],
            1.2,
          ),
        );
    }
  }
  shapes.push(text([673, 14], 'a prefix scan: the levels that each bit has seen'));
  return svg('The 2D circuit on one key, and its prefix scan', 850, 256, shapes);
}
