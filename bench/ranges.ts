// Times box queries, and checks every answer: node scripts/run.js bench/ranges.ts
import assert from 'node:assert/strict';
import { type Curve, createCurve } from '../src/curve/curve.js';
import type { KeyRange } from '../src/curve/ranges/exact.js';
import { race } from '../src/measure/race.js';
import { searchBox } from '../src/search/search-box.js';
import { decodeSync, sortSync } from '../src/sync.js';

interface Box {
  min: number[];
  max: number[];
}

const MAX_RANGES = 64;
const BOXES = 20;

let seed = 1;

function randomBetween(min: number, max: number): number {
  seed = (seed * 48271) % 0x7fffffff;
  return min + Math.floor((seed / 0x7fffffff) * (max - min + 1));
}

/** A box whose ends on each axis are what `ends` gives, in either order. */
function boxOf(curve: Curve, ends: (top: number, axis: number) => number[]): Box {
  const pairs = curve.bits.map((bits, axis) => ends(2 ** bits - 1, axis));
  return { min: pairs.map((pair) => Math.min(...pair)), max: pairs.map((pair) => Math.max(...pair)) };
}

const SHAPES = {
  'random box': (top: number): number[] => [randomBetween(0, top), randomBetween(0, top)],
  slab: (top: number, axis: number): number[] => (axis === 0 ? [randomBetween(0, top)] : [0, top]),
  line: (top: number, axis: number): number[] => (axis === 0 ? [0, top] : [randomBetween(0, top)]),
  'all but the outer layer': (top: number): number[] => [1, top - 1],
};

function isInBox(cells: ArrayLike<number>, index: number, { min, max }: Box): boolean {
  for (let axis = 0; axis < min.length; axis++) {
    const value = cells[index * min.length + axis];
    if (value < min[axis] || value > max[axis]) return false;
  }
  return true;
}

function verifyCover(curve: Curve, box: Box, ranges: KeyRange[]): void {
  assert.equal(ranges.length, MAX_RANGES);
  assert(ranges.every(([first], i) => i === 0 || first > ranges[i - 1][1] + 1n));
  assert(ranges.flat().every((key) => isInBox(curve.point(key), 0, box)));
  for (let sample = 0; sample < 50; sample++) {
    const key = curve.index(box.min.map((min, axis) => randomBetween(min, box.max[axis])));
    assert(ranges.some(([first, last]) => first <= key && key <= last));
  }
}

function printRow(...cells: (string | number)[]): void {
  console.log(
    `| ${cells.map((cell) => (typeof cell === 'number' ? cell.toPrecision(2) : cell)).join(' | ')} |`,
  );
}

function printHead(...titles: string[]): void {
  console.log();
  printRow(...titles);
  printRow(...titles.map(() => '---'));
}

async function timeCovers(
  dims: number,
  bits: number,
  shape: keyof typeof SHAPES,
  count: number,
): Promise<void> {
  const curve = createCurve({ dims, bits });
  const timings = await race(
    Array.from({ length: count }, () => {
      const box = boxOf(curve, SHAPES[shape]);
      let ranges: KeyRange[] = [];
      return {
        name: shape,
        run: () => (ranges = curve.ranges(box.min, box.max, { maxRanges: MAX_RANGES })),
        verify: () => verifyCover(curve, box, ranges),
      };
    }),
  );
  const times = timings.map(({ median }) => median).sort((a, b) => a - b);
  const { min, max } = boxOf(curve, SHAPES[shape]);
  const start = performance.now();
  assert.throws(() => curve.ranges(min, max), /maxRanges/);
  printRow(
    `${dims} × ${bits}`,
    shape,
    times[count >> 1],
    times[count - 1],
    (performance.now() - start).toFixed(0),
  );
}

async function timeSearch(curve: Curve, keys: Uint32Array, name: string, box: Box): Promise<void> {
  const cells = decodeSync(curve, keys);
  const count = cells.length / curve.dims;
  let found: ArrayLike<number> = [];
  let scanned: number[] = [];
  const [scan, search] = await race([
    {
      name: 'scan',
      run() {
        scanned = [];
        for (let i = 0; i < count; i++) if (isInBox(cells, i, box)) scanned.push(i);
      },
      verify: () => assert(scanned.length > 0),
    },
    {
      name: 'search',
      run: () => (found = searchBox(curve, keys, box.min, box.max)),
      verify: () => assert.deepEqual(Array.from(found), scanned),
    },
  ]);
  printRow(name, String(found.length), search.median, `${(scan.median / search.median).toFixed(1)} ×`);
}

printHead(
  'Curve',
  'Box',
  `${MAX_RANGES} ranges: median box, ms`,
  'Slowest box, ms',
  'Refusing the exact answer, ms',
);
for (const shape of Object.keys(SHAPES) as (keyof typeof SHAPES)[]) await timeCovers(3, 21, shape, BOXES);
await timeCovers(20, 16, 'random box', 5);
await timeCovers(32, 32, 'random box', 3);

printHead('`searchBox` in 2^20 points, 3 × 21', 'Points found', 'ms', 'Speed over a scan of the cells');
const curve = createCurve({ dims: 3, bits: 21 });
const { keys } = sortSync(
  curve,
  Uint32Array.from({ length: 3 * 2 ** 20 }, () => randomBetween(0, 2 ** 21 - 1)),
);
for (const [name, sides] of [
  ['cube, 1/50 of a side', [1 / 50, 1 / 50, 1 / 50]],
  ['cube, 1/10 of a side', [1 / 10, 1 / 10, 1 / 10]],
  ['cube, 1/2 of a side', [1 / 2, 1 / 2, 1 / 2]],
  ['slab, 1/10,000 thick', [1e-4, 1, 1]],
] as const) {
  const box = boxOf(curve, (top, axis) => {
    const side = Math.floor(top * sides[axis]);
    const min = randomBetween(0, top - side);
    return [min, min + side];
  });
  await timeSearch(curve, keys, name, box);
}
