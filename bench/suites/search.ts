// Neighbours on the CPU, beside the libraries that people use for them, and beside itself on hard input.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import Flatbush from 'flatbush';
import KDBush from 'kdbush';
import { type Contender, race } from '../../src/measure/race.js';
import { createEngine } from '../../src/node.js';
import { createIndex, findNearest, type NearestResult, type PointIndex } from '../../src/search/index.js';
import { check, heldBytes } from '../checks.js';
import type { Comparison, Figure, Match } from '../comparison.js';
import { uniformPositions } from '../inputs.js';
import { checkRows } from '../neighbour-checks.js';
import { tiledScan } from '../sweeps.js';

const COUNT = 1e6;
/** Runs take about a second each. */
const LONG = { count: COUNT, rounds: 3, warmUps: 1 };
/** A library that answers one query at a time is timed on this many, spread evenly over the input. */
const SAMPLE = 2e4;
const SCAN = process.env.HILBERT_GPU_SCAN ?? '../shared/points/autzen_trim.las';

/** For the peers that come without types. */
const require = createRequire(import.meta.url);

function pointAt(positions: Float32Array, dims: number, i: number): number[] {
  return Array.from(positions.subarray(i * dims, (i + 1) * dims));
}

function sampleOf(positions: Float32Array, dims: number): number[][] {
  return Array.from({ length: SAMPLE }, (_, i) => pointAt(positions, dims, i * (COUNT / SAMPLE)));
}

function digestOf(...arrays: ArrayBufferView[]): string {
  const hash = createHash('sha1');
  for (const { buffer } of arrays) hash.update(new Uint8Array(buffer));
  return hash.digest('hex');
}

/** Of inputs together with rows that were checked in full, which takes longer than finding them. */
const checked = new Set<string>();

/** Builds a tree, and finds the nearest of every point. `rows` gives the last result. */
async function everyPoint(positions: Float32Array, dims: number, k: number, threads: 1 | 'auto' = 1) {
  const engine = await createEngine({ backend: 'cpu', threads });
  let last: NearestResult | undefined;
  const rows = () => last as NearestResult;
  return {
    name: 'findNearest',
    async run() {
      last = undefined;
      globalThis.gc?.();
      const start = performance.now();
      last = await findNearest(engine, positions, { dims, k });
      return performance.now() - start;
    },
    verify() {
      const digest = digestOf(positions, rows().indices, rows().distances);
      if (!checked.has(digest)) checkRows(positions, dims, k, rows());
      checked.add(digest);
    },
    rows,
    dispose: () => engine.destroy(),
  };
}

type Nearest = (query: number[]) => ArrayLike<number>;

/** Answers the sample one by one, and reports the time of a build and of all queries. Ties may go either way. */
function oneByOne(
  name: string,
  positions: Float32Array,
  dims: number,
  rows: () => NearestResult,
  build: () => Nearest,
): Contender {
  const queries = sampleOf(positions, dims);
  let answers: ArrayLike<number>[];
  return {
    name,
    run() {
      const start = performance.now();
      const nearest = build();
      const built = performance.now();
      answers = queries.map((query) => nearest(query));
      return built - start + (performance.now() - built) * (COUNT / SAMPLE);
    },
    verify() {
      const { distances } = rows();
      const k = distances.length / COUNT;
      for (const [i, query] of queries.entries()) {
        const isRight = (index: number, rank: number): boolean => {
          const distance = Math.hypot(
            ...pointAt(positions, dims, index).map((value, axis) => value - query[axis]),
          );
          return Math.abs(distance - distances[i * (COUNT / SAMPLE) * k + rank]) <= 1e-6 * distance;
        };
        check(new Set(Array.from(answers[i])).size === k && Array.from(answers[i]).every(isRight), name);
      }
    },
  };
}

async function againstFlatbush(isBatch: boolean): Promise<Match> {
  const positions = uniformPositions(2 * COUNT);
  const batch = await everyPoint(positions, 2, 12);
  const baseline = oneByOne('flatbush', positions, 2, batch.rows, () => {
    const bush = new Flatbush(COUNT, 16, Float32Array);
    for (let i = 0; i < COUNT; i++) bush.add(positions[2 * i], positions[2 * i + 1]);
    bush.finish();
    return ([x, y]) => bush.neighbors(x, y, 12);
  });
  if (isBatch) return { subject: batch, baseline, ...LONG };
  await batch.run();
  batch.verify();
  const subject = oneByOne('nearest', positions, 2, batch.rows, () => {
    const index = createIndex(positions, { dims: 2 });
    return (query) => index.nearest(query, 12);
  });
  return { subject, baseline, ...LONG };
}

/** Its build is left out, in its favour. kd-tree-javascript and kdt answer over three times slower than it. */
async function againstKdTree(positions: Float32Array): Promise<Match> {
  const subject = await everyPoint(positions, 3, 16);
  const tree = require('static-kdtree')(Array.from({ length: COUNT }, (_, i) => pointAt(positions, 3, i)));
  const baseline = oneByOne(
    'static-kdtree',
    positions,
    3,
    subject.rows,
    () => (query) => tree.knn(query, 16),
  );
  return { subject, baseline, ...LONG };
}

/** Every point is found where it is. */
function checkIndex(index: PointIndex, positions: Float32Array): void {
  const { dims } = index;
  const seen = new Uint8Array(COUNT);
  const slabs = 64;
  for (let slab = 0; slab < slabs; slab++) {
    const axis = slab % dims;
    const [min, max] = [0, 1].map((end) =>
      Array.from({ length: dims }, (_, i) => (i === axis ? (slab + end) / slabs : end)),
    );
    const hits = index.inBox(min, max);
    let expected = 0;
    seen.fill(0);
    for (const hit of hits) seen[hit] = 1;
    for (let i = 0; i < COUNT; i++) {
      const isInside = positions[i * dims + axis] >= min[axis] && positions[i * dims + axis] <= max[axis];
      if (isInside) expected++;
      if (isInside !== (seen[i] === 1)) check(false, 'the index');
    }
    check(hits.length === expected, 'the index');
  }
}

async function againstBvh(): Promise<Match> {
  const load = (name: string) => import(/* @vite-ignore */ name);
  const [{ BufferAttribute, BufferGeometry }, { PointsBVH }] = await Promise.all(
    ['three', 'three-mesh-bvh'].map(load),
  );
  const positions = uniformPositions(3 * COUNT);
  let index: PointIndex;
  let bvh: InstanceType<typeof PointsBVH>;
  return {
    count: COUNT,
    rounds: 5,
    warmUps: 1,
    subject: {
      name: 'createIndex',
      run() {
        index = createIndex(positions);
      },
      verify: () => checkIndex(index, positions),
    },
    baseline: {
      name: 'PointsBVH',
      run() {
        bvh = new PointsBVH(new BufferGeometry().setAttribute('position', new BufferAttribute(positions, 3)));
      },
      verify() {
        const seen = new Uint8Array(COUNT);
        bvh.shapecast({
          intersectsBounds: () => true,
          intersectsPoint: (_: unknown, i: number) => void seen[i]++,
        });
        check(
          seen.every((times) => times === 1),
          'PointsBVH',
        );
      },
    },
  };
}

/** Each side's answers are the other's check. */
function againstKdbush(hits: number): Match {
  const positions = uniformPositions(2 * COUNT);
  const radius = Math.sqrt(hits / COUNT / Math.PI);
  const queries = sampleOf(positions, 2).slice(0, 2e6 / hits);
  const index = createIndex(positions, { dims: 2 });
  const bush = new KDBush(COUNT, 64, Float32Array);
  for (let i = 0; i < COUNT; i++) bush.add(positions[2 * i], positions[2 * i + 1]);
  bush.finish();
  const ways: Nearest[] = [(query) => index.within(query, radius), ([x, y]) => bush.within(x, y, radius)];
  const [subject, baseline] = ways.map((within, side): Contender => {
    let total = 0;
    return {
      name: side ? 'kdbush' : 'within',
      run() {
        total = 0;
        for (const query of queries) total += within(query).length;
      },
      verify() {
        for (const query of queries) {
          const [ours, theirs] = ways.map((way) => Buffer.from(Uint32Array.from(way(query)).sort().buffer));
          check(ours.equals(theirs), 'within');
          total -= ours.length / 4;
        }
        check(total === 0, 'within');
      },
    };
  });
  return { subject, baseline, count: queries.length };
}

function scanNearest(positions: Float32Array, query: Float64Array, k: number): Uint32Array {
  const dims = query.length;
  const sums = new Float64Array(k).fill(Infinity);
  const best = new Uint32Array(k);
  for (let i = 0, at = 0; at < positions.length; i++) {
    let sum = 0;
    for (let axis = 0; axis < dims; axis++) {
      const difference = positions[at++] - query[axis];
      sum += difference * difference;
    }
    if (sum >= sums[k - 1]) continue;
    let rank = k - 1;
    for (; rank > 0 && sums[rank - 1] > sum; rank--) {
      sums[rank] = sums[rank - 1];
      best[rank] = best[rank - 1];
    }
    sums[rank] = sum;
    best[rank] = i;
  }
  return best;
}

/** The nearest of 10^5 points to fresh queries. Each side's answers are the other's check. */
function againstScan(dims: number): Match {
  const [count, k] = [1e5, 16];
  const all = uniformPositions(dims * (count + 16));
  const positions = all.subarray(0, dims * count);
  const queries = Array.from({ length: 16 }, (_, i) => pointAt(all, dims, count + i));
  const index = createIndex(positions, { dims });
  const ways: Nearest[] = [
    (query) => index.nearest(query, k),
    (query) => scanNearest(positions, Float64Array.from(query), k),
  ];
  const [subject, baseline] = ways.map((nearest, side): Contender => {
    let answers: ArrayLike<number>[];
    return {
      name: side ? 'scan' : 'nearest',
      run() {
        answers = queries.map((query) => nearest(query));
      },
      verify: () =>
        check(String(answers) === String(queries.map((query) => ways[1 - side](query))), 'nearest'),
    };
  });
  return { subject, baseline, count: queries.length, rounds: 5 };
}

/** The time a point for `hard`, over that for 10^6 uniform points. */
async function slowdown(hard: Float32Array, rounds: number): Promise<number> {
  const subject = await everyPoint(hard, 3, 16);
  const baseline = await everyPoint(uniformPositions(3 * COUNT), 3, 16);
  const [ours, plain] = await race([subject, baseline], { rounds, warmUps: 1 });
  return ours.median / (hard.length / 3) / (plain.median / COUNT);
}

function memoryOfIndex(dims: number): number {
  const positions = uniformPositions(dims * COUNT);
  // So that the code and its fixed scratch are not counted.
  createIndex(positions, { dims });
  const before = heldBytes();
  const index = createIndex(positions, { dims });
  const bytes = heldBytes() - before;
  checkIndex(index, positions);
  return bytes / positions.byteLength;
}

export function cpu(): (Comparison | Figure)[] {
  const sampled = `, timed on 1 query in ${COUNT / SAMPLE}`;
  const all16 = 'Build and the 16 nearest of every point, 3D';
  const kdTree = { against: `static-kdtree's queries alone${sampled}`, target: 5 };
  const hard = { against: 'the time for uniform points', target: 3, atMost: true };
  const scan: Comparison = {
    work: `${all16}, ${basename(SCAN)} tiled to 10^6`,
    ...kdTree,
    prepare: async () => againstKdTree((await tiledScan(SCAN))(COUNT)),
  };
  return [
    {
      work: 'Build and the 12 nearest of every point, 2D, 10^6',
      against: `flatbush${sampled}`,
      target: 3,
      prepare: () => againstFlatbush(true),
    },
    {
      work: 'The same by index.nearest, in input order',
      against: `flatbush, both${sampled.slice(1)}`,
      prepare: () => againstFlatbush(false),
    },
    { work: `${all16}, 10^6 uniform`, ...kdTree, prepare: () => againstKdTree(uniformPositions(3 * COUNT)) },
    ...(existsSync(SCAN) ? [scan] : []),
    {
      work: 'Build an index, 3D, 10^6',
      against: "three-mesh-bvh's PointsBVH",
      target: 3,
      prepare: againstBvh,
    },
    ...[10, 30, 100, 1000].map((hits) => ({
      work: `Radius queries of about ${hits} points, 2D, 10^6`,
      against: 'kdbush',
      target: 1,
      prepare: () => againstKdbush(hits),
    })),
    ...[8, 12, 16, 32].map((dims) => ({
      work: `index.nearest, 16 of 10^5 uniform points, ${dims}D`,
      against: 'a plain scan',
      prepare: () => againstScan(dims),
    })),
    {
      work: `${all16}, 10^6, on all threads`,
      against: 'one thread',
      async prepare() {
        const positions = uniformPositions(3 * COUNT);
        const subject = await everyPoint(positions, 3, 16, 'auto');
        const baseline = await everyPoint(positions, 3, 16);
        return { subject, baseline, ...LONG, dispose: subject.dispose };
      },
    },
    {
      work: `${all16}, half of them coincident`,
      ...hard,
      measure: () =>
        slowdown(
          uniformPositions(3 * COUNT).map((value, i) => (i % 6 < 3 ? 0.5 : value)),
          LONG.rounds,
        ),
    },
    {
      work: `${all16}, one outlier at 1e30`,
      ...hard,
      measure: () => slowdown(uniformPositions(3 * COUNT).fill(1e30, 3000, 3003), LONG.rounds),
    },
    {
      work: `${all16}, 10^7`,
      against: 'the time a point for 10^6',
      target: 1.6,
      atMost: true,
      measure: () => slowdown(uniformPositions(30 * COUNT), 1),
    },
    ...[2, 3].map((dims) => ({
      work: `Memory of an index, ${dims}D`,
      against: 'its Float32 positions',
      target: 1.75,
      atMost: true,
      measure: () => memoryOfIndex(dims),
    })),
  ];
}
