// Four threads beside one, on ordinary arrays, by CPU time; and one row by the clock.
import { verifyWords } from '../../src/measure/gpu-timing.js';
import { createCurve, createEngine, type Engine } from '../../src/node.js';
import { findNearest } from '../../src/search/index.js';
import type { Comparison, Figure } from '../comparison.js';
import { onOneCore, type ThreadTimes, threadTimes } from '../cpu-time.js';
import { uniformPositions, withOwner } from '../inputs.js';

interface Workload {
  name: string;
  count: number;
  /** The busiest thread's share of one thread's time, at most. */
  target: number;
  /** Returns the call, which gives the words that must not depend on the threads. */
  prepare(engine: Engine, points: Float32Array): () => Promise<Uint32Array>;
}

const THREADS = 4;
const ROUNDS = 5;
/** All threads' time over one thread's, at most. */
const TOTAL_TARGET = 1.3;

const SORT: Workload = {
  name: 'Sort 10^7 points, 3 × 21, with `out`',
  count: 1e7,
  target: 0.38,
  prepare(engine, points) {
    const curve = createCurve({ dims: 3, bits: 21 });
    const out = { order: new Uint32Array(1e7), keys: new Uint32Array(2e7) };
    return async () => (await engine.sort(curve, points, { out })).order;
  },
};

const WORKLOADS: Workload[] = [
  SORT,
  {
    name: '`spatialOrder` of 10^7 points',
    count: 1e7,
    target: 0.45,
    prepare: (engine, points) => () => engine.spatialOrder(points),
  },
  {
    name: '`spatialOrder` of 4 × 10^6 points, `chunk: 256`',
    count: 4e6,
    target: 0.38,
    prepare: (engine, points) => () => engine.spatialOrder(points, { chunk: 256 }),
  },
  {
    name: 'Build and the 16 nearest of 10^6 points',
    count: 1e6,
    target: 0.38,
    prepare: (engine, points) => async () => (await findNearest(engine, points, { k: 16 })).indices,
  },
];

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Over the CPU time of one thread. The first round warms up, and checks the result. */
async function measure({ name, count, prepare }: Workload): Promise<ThreadTimes> {
  const points = uniformPositions(3 * count);
  const engines = await Promise.all([1, THREADS].map((threads) => createEngine({ backend: 'cpu', threads })));
  const [single, several] = engines.map((engine) => prepare(engine, points));
  verifyWords(name, await several(), await single());
  await several();
  const rounds: ThreadTimes[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const [one, all] = [await threadTimes(single), await threadTimes(several)];
    rounds.push({ busiest: all.busiest / one.total, total: all.total / one.total });
  }
  for (const engine of engines) engine.destroy();
  return {
    busiest: median(rounds.map(({ busiest }) => busiest)),
    total: median(rounds.map(({ total }) => total)),
  };
}

function figuresOf(workload: Workload): Figure[] {
  let measured: Promise<ThreadTimes> | undefined;
  const figure = (part: keyof ThreadTimes, label: string, target: number): Figure => ({
    work: `${workload.name}: ${label}`,
    against: "one thread's CPU time",
    target,
    atMost: true,
    async measure() {
      measured ??= onOneCore(() => measure(workload));
      return (await measured)[part];
    },
  });
  return [
    figure('busiest', 'the busiest of four threads', workload.target),
    figure('total', 'all four together', TOTAL_TARGET),
  ];
}

const byTheClock: Comparison = {
  work: `${SORT.name}: two threads, by the clock`,
  against: 'one thread',
  prepare: () =>
    withOwner(async (own) => {
      const points = uniformPositions(3 * SORT.count);
      const results: Uint32Array[] = [];
      const contender = async (threads: number) => {
        const call = SORT.prepare(own(await createEngine({ backend: 'cpu', threads })), points);
        return {
          name: `${threads} threads`,
          async run() {
            results[threads] = await call();
          },
          verify: () => threads === 1 && verifyWords(SORT.name, results[2], results[1]),
        };
      };
      return { subject: await contender(2), baseline: await contender(1), count: SORT.count };
    }),
};

export function cpu(): (Comparison | Figure)[] {
  return [...(process.platform === 'linux' ? WORKLOADS.flatMap(figuresOf) : []), byTheClock];
}
