// `spatialOrder` beside meshoptimizer's order, and beside itself on hard input; then `thin` and `detailOrder`.
import { existsSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { readPoints } from '../../src/formats/index.js';
import { type Quality, qualityOf, RUN } from '../../src/measure/quality.js';
import type { Contender } from '../../src/measure/race.js';
import { generateScan } from '../../src/measure/scan.js';
import { boundsOf, detailOrder, invertOrder, spatialOrder, thin } from '../../src/node.js';
import { check, heldBytes } from '../checks.js';
import type { Comparison, Figure } from '../comparison.js';
import { uniformPositions } from '../inputs.js';
import { checkOrder, overMorton, reorderPoints } from '../meshoptimizer.js';
import { boxesOverPoint, meanDiagonal, medianSplit, shuffled, widestGap } from '../order-figures.js';
import { generateShape, SHAPES, TOWNS } from '../shapes.js';
import { tiledScan } from '../sweeps.js';

const COUNT = 2 ** 21;
const SHAPE_COUNT = 200_000;
const SCAN = process.env.HILBERT_GPU_SCAN;
const SCANS = [SCAN ?? '', '../shared/points/bunny_ascii.ply'].filter(existsSync);
const ZIP_CODES = '../shared/points/zipcodes.csv';
const CHUNKS = [64, 400, 1000, 5000];
const MORTON = "meshoptimizer's order";

const MODES = [
  { call: '`spatialOrder`', chunk: undefined, step: 0.85, diagonal: 0.9, speed: 1.2 },
  { call: `With \`chunk: ${RUN}\``, chunk: RUN, step: 0.75, diagonal: 0.65, speed: 0.33 },
];
type Mode = (typeof MODES)[number];

const noise = (share: number): Float32Array =>
  uniformPositions(3 * share * SHAPE_COUNT).map((u) => 2e7 * (u - 0.5));

const OUTLIERS: Record<string, ArrayLike<number>> = {
  'an outlier at 162 times the extent': [162e3, 162e3, 162e3],
  'a tenth more points at −3.4e38': new Float32Array(0.3 * SHAPE_COUNT).fill(-3.4e38),
  'a twenty-fifth more points of far noise': noise(0.04),
  'a fifth more points of far noise': noise(0.2),
  '1,000 outliers, near and far': uniformPositions(3000).map(
    (share, i) => (share - 0.5) * 2 ** (12 + i / 100),
  ),
};

/** Each makes naive recursion hang or overflow. */
const HARD: Record<string, (count: number) => Float32Array> = {
  coincident: (count) => new Float32Array(3 * count).fill(0.5),
  'spaced geometrically': (count) => generateShape((u) => [2 ** (250 * u - 125), 0, 0], count),
};

const worse = ({ step, diagonal }: Quality): number => Math.max(step, diagonal);

/** Throws unless the order holds each index once. */
function checkedOrder(
  positions: Float32Array,
  chunk?: number,
  onProgress?: (done: number) => void,
): Uint32Array {
  const order = spatialOrder(positions, { chunk, onProgress });
  check(invertOrder(order).length === positions.length / 3, 'spatialOrder');
  return order;
}

function ordering(positions: Float32Array, chunk?: number): Contender {
  let order: Uint32Array;
  return {
    name: 'spatialOrder',
    run() {
      order = spatialOrder(positions, { chunk });
    },
    verify: () => checkOrder('spatialOrder', positions, order),
  };
}

/** As Float32 from the lowest corner, since meshoptimizer takes no other type. */
async function readScan(path: string): Promise<Float32Array> {
  const { scaledPositions } = await readPoints(readFileSync(path), path);
  const { min } = boundsOf(scaledPositions, 3);
  return Float32Array.from(scaledPositions, (value, i) => value - min[i % 3]);
}

function harmOf(outliers: ArrayLike<number>, chunk?: number): number {
  const scan = generateScan(SHAPE_COUNT);
  const all = new Float32Array(scan.length + outliers.length);
  all.set(scan);
  all.set(outliers, scan.length);
  const order = checkedOrder(all, chunk);
  // The runs are those of the whole order, with their boxes around the scan's points alone.
  const diagonal = meanDiagonal(all.fill(NaN, scan.length), order, RUN);
  const { step } = qualityOf(
    scan,
    3,
    order.filter((index) => index < SHAPE_COUNT),
  );
  const clean = qualityOf(scan, 3, checkedOrder(scan, chunk));
  return worse({ step: step / clean.step, diagonal: diagonal / clean.diagonal });
}

/** The most that a call holds, its result included, at some twenty moments spread over it. */
function memoryOf(count: number, chunk?: number): number {
  const positions = uniformPositions(3 * count);
  const before = heldBytes();
  let [most, due] = [before, 0];
  checkedOrder(positions, chunk, (done) => {
    if (done < due) return;
    due = done + count / 20;
    most = Math.max(most, heldBytes());
  });
  return (most - before) / positions.byteLength;
}

function quality(mode: Mode): Figure[] {
  const { call, chunk } = mode;
  const rate = (positions: Float32Array) => overMorton(positions, checkedOrder(positions, chunk));
  return [
    ...SCANS.flatMap((path) =>
      (['step', 'diagonal'] as const).map((figure) => ({
        work: `${call}: mean ${figure}, ${basename(path)}`,
        against: MORTON,
        target: mode[figure],
        measure: async () => (await rate(await readScan(path)))[figure],
      })),
    ),
    ...Object.entries(SHAPES).map(([name, shape]) => ({
      work: `${call}: the worse of the two, ${name}`,
      against: MORTON,
      target: 1.02,
      measure: async () => worse(await rate(generateShape(shape, SHAPE_COUNT))),
    })),
    ...Object.entries(OUTLIERS).map(([name, outliers]) => ({
      work: `${call}: the worse of the two, a scan with ${name}`,
      against: 'the scan alone',
      target: 1.1,
      measure: () => harmOf(outliers, chunk),
    })),
  ].map((figure) => ({ ...figure, atMost: true }));
}

function cost({ call, chunk, speed }: Mode): (Comparison | Figure)[] {
  const uniform = (count: number): Float32Array => uniformPositions(3 * count);
  const race = (name: string, make: () => Promise<Float32Array> | Float32Array): Comparison => ({
    work: `${call}, 2^21 points, ${name}`,
    against: "meshoptimizer's `reorderPoints`",
    target: speed,
    async prepare() {
      const positions = await make();
      const baseline = await reorderPoints(positions);
      return { subject: ordering(positions, chunk), baseline, count: COUNT, rounds: 15 };
    },
  });
  return [
    race('uniform', () => uniform(COUNT)),
    ...(SCAN ? [race(basename(SCAN), async () => (await tiledScan(SCAN))(COUNT))] : []),
    ...Object.entries({ uniform, ...HARD }).map(([name, make]) => ({
      work: `${call}, 10^7 points, ${name}`,
      against: '10^6 such points',
      prepare: () => ({
        subject: ordering(make(1e7), chunk),
        baseline: ordering(make(1e6), chunk),
        count: 1e7,
        baselineCount: 1e6,
        ...(name in HARD ? { rounds: 1, warmUps: 0, note: 'one run' } : { rounds: 3, warmUps: 1 }),
      }),
    })),
    ...[6, 7].map((power) => ({
      work: `${call}: memory, 10^${power} points`,
      against: 'their Float32 positions',
      measure: () => memoryOf(10 ** power, chunk),
    })),
  ];
}

async function readZipCodes(): Promise<Float32Array> {
  const { positions } = await readPoints(readFileSync(ZIP_CODES), ZIP_CODES, {
    columns: ['longitude', 'latitude'],
  });
  return new Float32Array(1.5 * positions.length).map((_, i) =>
    i % 3 < 2 ? positions[i - Math.floor(i / 3)] : 0,
  );
}

function overlap(): Figure[] {
  const clouds: [string, () => Promise<Float32Array> | Float32Array][] = [
    ['a map of 300 towns', () => generateShape(TOWNS, 1e6)],
    ...SCANS.map((path): [string, () => Promise<Float32Array>] => [basename(path), () => readScan(path)]),
  ];
  if (existsSync(ZIP_CODES)) clouds.push([basename(ZIP_CODES), readZipCodes]);
  return clouds.flatMap(([name, make]) => {
    const worst =
      (rate: (positions: Float32Array, order: Uint32Array, chunk: number) => number) => async () => {
        const positions = await make();
        return Math.max(...CHUNKS.map((chunk) => rate(positions, checkedOrder(positions, chunk), chunk)));
      };
    return [
      {
        work: `Chunks of 64 to 5,000: boxes over a point, ${name}`,
        against: 'one box',
        target: 1.3,
        atMost: true,
        measure: worst(boxesOverPoint),
      },
      {
        work: `Chunks of 64 to 5,000: mean diagonal, ${name}`,
        against: 'a plain median split',
        target: 1.08,
        atMost: true,
        measure: worst(
          (positions, order, chunk) =>
            meanDiagonal(positions, order, chunk) /
            meanDiagonal(positions, medianSplit(positions, chunk), chunk),
        ),
      },
    ];
  });
}

function thinning(positions: Float32Array, cell: number): Contender {
  let kept: Uint32Array;
  return {
    name: 'thin',
    run() {
      kept = thin(positions, { cell });
    },
    verify() {
      const cubeOf = (index: number): string =>
        Array.from(positions.subarray(3 * index, 3 * index + 3), (value) => Math.floor(value / cell)).join();
      const cubes = new Set(Array.from(kept, cubeOf));
      check(
        cubes.size === kept.length &&
          shuffled(positions.length / 3)
            .subarray(0, 10_000)
            .every((index) => cubes.has(cubeOf(index))),
        'thin',
      );
    },
  };
}

function detailing(positions: Float32Array): Contender {
  let order: Uint32Array;
  return {
    name: 'detailOrder',
    run() {
      ({ order } = detailOrder(positions));
    },
    verify: () => check(invertOrder(order).length === positions.length / 3, 'detailOrder'),
  };
}

/** The side of the cubes that keep about an eighth of the points, or a little more. */
function cellFor(positions: Float32Array): number {
  const { min, max } = boundsOf(positions, 3);
  let cell = (max[0] - min[0]) / Math.cbrt(positions.length / 3 / 8);
  while (thin(positions, { cell }).length < positions.length / 3 / 8) cell *= 0.8;
  return cell;
}

function samples(): (Comparison | Figure)[] {
  const uniform = (count: number): Float32Array => uniformPositions(3 * count);
  const clouds: [string, () => Promise<Float32Array> | Float32Array][] = [['uniform', () => uniform(1e6)]];
  if (SCAN) clouds.push([basename(SCAN), async () => (await tiledScan(SCAN))(1e6)]);
  const calls = {
    '`thin` to an eighth': (positions: Float32Array) => thinning(positions, cellFor(positions)),
    '`detailOrder`': detailing,
  };
  return Object.entries(calls).flatMap(([call, contender]): Comparison[] => [
    ...clouds.map(([name, make]) => ({
      work: `${call}, 10^6 points, ${name}`,
      against: '`spatialOrder`',
      target: 0.67,
      async prepare() {
        const positions = await make();
        return { subject: contender(positions), baseline: ordering(positions), count: 1e6, rounds: 15 };
      },
    })),
    {
      work: `${call}, 10^7 points, uniform`,
      against: '10^6 such points',
      prepare: () => ({
        subject: contender(uniform(1e7)),
        baseline: contender(uniform(1e6)),
        count: 1e7,
        baselineCount: 1e6,
        rounds: 3,
        warmUps: 1,
      }),
    },
  ]);
}

function evenness(path: string): Figure {
  return {
    work: `\`detailOrder\`: widest gap among the first 1,000 to 25,000 points, ${basename(path)}`,
    against: 'a shuffle',
    target: 0.35,
    atMost: true,
    async measure() {
      const positions = await readScan(path);
      const orders = [detailOrder(positions).order, shuffled(positions.length / 3)];
      const ratios = [1000, 5000, 25_000].map((count) => {
        const [own, chance] = orders.map((order) => widestGap(positions, order.subarray(0, count)));
        return own / chance;
      });
      return Math.max(...ratios);
    },
  };
}

export const cpu = (): (Comparison | Figure)[] => [
  ...MODES.flatMap(cost),
  ...MODES.flatMap(quality),
  ...overlap(),
  ...samples(),
  ...(SCAN ? [evenness(SCAN)] : []),
];
