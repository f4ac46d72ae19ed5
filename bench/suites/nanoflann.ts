// Neighbours on one thread, beside native nanoflann. Both get points in the curve's order, which is its best case,
// and both keep every row with its distances. nanoflann's are squares in f32, and ours are exact in f64.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { createEngine, type Engine, spatialOrder } from '../../src/node.js';
import { countWithin, createIndex, findNearest, findWithin } from '../../src/search/index.js';
import { check } from '../checks.js';
import type { Comparison, Match } from '../comparison.js';
import { uniformPositions } from '../inputs.js';
import { hasNanoflann, type NanoflannRun, runNanoflann } from '../nanoflann.js';
import { tiledScan } from '../sweeps.js';

const COUNT = 1e6;
const SCAN = process.env.HILBERT_GPU_SCAN ?? '../shared/points/autzen_trim.las';

interface Cloud {
  points: Float32Array;
  /** As many other points of the same kind. */
  others: Float32Array;
  /** Holds about 15 points. */
  radius: number;
}

/** Row `i` starts at `offsets[i]`, or else all have one length. */
interface Found {
  distances: Float64Array;
  offsets?: Uint32Array;
}

function sorted(points: Float32Array): Float32Array {
  const order = spatialOrder(points);
  return points.map((_, i) => points[3 * order[Math.floor(i / 3)] + (i % 3)]);
}

function uniformCloud(): Cloud {
  const all = uniformPositions(6 * COUNT);
  const [points, others] = [all.subarray(0, 3 * COUNT), all.subarray(3 * COUNT)].map(sorted);
  return { points, others, radius: Math.cbrt(14 / COUNT / ((4 / 3) * Math.PI)) };
}

/** The others are the scan again, shifted and with noise of about its spacing, as in a step of ICP. */
async function scanCloud(engine: Engine): Promise<Cloud> {
  const points = sorted((await tiledScan(SCAN))(COUNT));
  const some = points.subarray(0, 3e5);
  let radius = (await findNearest(engine, some, { k: 15 })).distances[14];
  for (let turn = 0; turn < 4; turn++) {
    const counts = await countWithin(engine, some, { radius });
    radius *= Math.sqrt((15 * counts.length) / counts.reduce((a, b) => a + b));
  }
  const noise = uniformPositions(3 * COUNT);
  return { points, others: sorted(points.map((x, i) => x + (noise[i] * radius) / 2)), radius };
}

/** Each side is the other's check. In f32, a point at the very radius may fall on either side of it. */
function checkAgree({ distances, offsets }: Found, { rows }: NanoflannRun): void {
  const count = rows.length / 2;
  let others = 0;
  for (let row = 0; row < count; row++) {
    const [start, end] = [row, row + 1].map((i) => offsets?.[i] ?? (i * distances.length) / count);
    let farthest = 0;
    for (let at = start; at < end; at++) farthest = Math.max(farthest, distances[at]);
    if (end - start !== rows[2 * row]) others++;
    else check(Math.abs(farthest - rows[2 * row + 1]) <= 1e-6 * farthest, `the row of query ${row}`);
  }
  check(others <= 1e-4 * count, 'the lengths of the rows');
}

function match(
  find: () => Promise<Found> | Found,
  native: () => NanoflannRun,
  msOf: (run: NanoflannRun) => number,
): Match {
  let ours: Found | undefined;
  let theirs: NanoflannRun | undefined;
  return {
    count: COUNT,
    rounds: 3,
    warmUps: 1,
    subject: {
      name: 'hilbert-gpu',
      async run() {
        ours = undefined;
        globalThis.gc?.();
        const start = performance.now();
        ours = await find();
        return performance.now() - start;
      },
      // It runs first, so the baseline checks both.
      verify() {},
    },
    baseline: {
      name: 'nanoflann',
      run() {
        theirs = native();
        return msOf(theirs);
      },
      verify: () => checkAgree(ours as Found, theirs as NanoflannRun),
    },
  };
}

const whole = ({ buildMs, searchMs }: NanoflannRun): number => buildMs + searchMs;
const searchAlone = ({ searchMs }: NanoflannRun): number => searchMs;

type Race = (engine: Engine, cloud: Cloud) => Match;

const RACES: [work: string, target: number, race: Race][] = [
  [
    'Build and all within a radius (about 15 each)',
    1.2,
    (engine, { points, radius }) =>
      match(
        () => findWithin(engine, points, { radius, distances: true }),
        () => runNanoflann(points, points, 'within', radius),
        whole,
      ),
  ],
  [
    'Build and the 16 nearest',
    1.5,
    (engine, { points }) =>
      match(
        () => findNearest(engine, points, { k: 16 }),
        () => runNanoflann(points, points, 'nearest', 16),
        whole,
      ),
  ],
  [
    'The 1 nearest of as many other points, in a built tree',
    1,
    (engine, { points, others }) => {
      const index = createIndex(points);
      return match(
        () => findNearest(engine, index, { k: 1, queries: others }),
        () => runNanoflann(points, others, 'nearest', 1),
        searchAlone,
      );
    },
  ],
];

/** The nearest of `queries`, by a loop in JavaScript. */
function oneByOne(index: ReturnType<typeof createIndex>, queries: Float32Array): Found {
  const distances = new Float64Array(queries.length / 3);
  const options = { distances: new Float64Array(1) };
  for (let i = 0; i < distances.length; i++) {
    index.nearest([queries[3 * i], queries[3 * i + 1], queries[3 * i + 2]], 1, options);
    distances[i] = options.distances[0];
  }
  return { distances };
}

const buildAlone: Race = (_, { points, others }) => {
  const few = others.subarray(0, 300);
  return match(
    () => oneByOne(createIndex(points), few),
    () => runNanoflann(points, few, 'nearest', 1),
    whole,
  );
};

const singleQueries: Race = (_, { points, others }) => {
  const [index, some] = [createIndex(points), others.subarray(0, 3e5)];
  const race = match(
    () => oneByOne(index, some),
    () => runNanoflann(points, some, 'nearest', 1),
    searchAlone,
  );
  return { ...race, count: some.length / 3 };
};

export function cpu(): Comparison[] {
  if (!hasNanoflann()) return [];
  const clouds = new Map<string, Cloud>();
  const row = (work: string, input: string, race: Race, target?: number): Comparison => ({
    work: `${work}, 3D, 10^6 ${input}`,
    against: 'nanoflann (C++)',
    target,
    async prepare() {
      const engine = await createEngine({ backend: 'cpu' });
      const cloud = clouds.get(input) ?? (input === 'uniform' ? uniformCloud() : await scanCloud(engine));
      clouds.set(input, cloud);
      return race(engine, cloud);
    },
  });
  const inputs = existsSync(SCAN) ? ['uniform', `of ${basename(SCAN)}`] : ['uniform'];
  return [
    ...RACES.flatMap(([work, target, race]) => inputs.map((input) => row(work, input, race, target))),
    row('`createIndex` and 100 queries', 'uniform', buildAlone),
    row('A loop over `index.nearest`, k = 1', 'uniform', singleQueries),
  ];
}
