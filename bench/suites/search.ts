// The index beside the JavaScript libraries that people use, query for query; and batches beside themselves on hard input.
import { createRequire } from 'node:module';
import Flatbush from 'flatbush';
import KDBush from 'kdbush';
import { type Contender, race } from '../../src/measure/race.js';
import { createEngine } from '../../src/node.js';
import { createIndex, findNearest, findWithin, type PointIndex } from '../../src/search/index.js';
import { check, heldBytes } from '../checks.js';
import type { Comparison, Figure, Match } from '../comparison.js';
import { uniformPositions } from '../inputs.js';
import { checkRows } from '../neighbour-checks.js';

const COUNT = 1e6;
/** The points of a batch that is only set against another. */
const SOME = 2e5;

/** For the peers that come without types. */
const require = createRequire(import.meta.url);

function pointAt(positions: Float32Array, dims: number, i: number): number[] {
  return Array.from(positions.subarray(i * dims, (i + 1) * dims));
}

/** `count` uniform points, and `queries` more to search from. */
function uniformCase(dims: number, count: number, queries: number) {
  const all = uniformPositions(dims * (count + queries));
  const positions = all.subarray(0, dims * count);
  return {
    positions,
    index: createIndex(positions, { dims }),
    queries: Array.from({ length: queries }, (_, i) => pointAt(all, dims, count + i)),
  };
}

type SingleQuery = (query: number[]) => ArrayLike<number>;

/** Both answer the same queries, one at a time, with the same points. */
function queryForQuery(queries: number[][], ours: SingleQuery, theirs: SingleQuery): Match {
  const ways = [ours, theirs];
  const [subject, baseline] = ways.map((answer, side): Contender => {
    let total = 0;
    return {
      name: side ? 'the peer' : 'the index',
      run() {
        total = 0;
        for (const query of queries) total += answer(query).length;
      },
      verify() {
        for (const query of queries) {
          const [a, b] = ways.map((way) => Buffer.from(Uint32Array.from(way(query)).sort().buffer));
          check(a.equals(b), 'an answer');
          total -= a.length / 4;
        }
        check(total === 0, 'the number of points');
      },
    };
  });
  return { subject, baseline, count: queries.length, rounds: 5 };
}

function againstFlatbush(): Match {
  const { positions, index, queries } = uniformCase(2, COUNT, 1e4);
  const bush = new Flatbush(COUNT, 16, Float32Array);
  for (let i = 0; i < COUNT; i++) bush.add(positions[2 * i], positions[2 * i + 1]);
  bush.finish();
  return queryForQuery(
    queries,
    (query) => index.nearest(query, 12),
    ([x, y]) => bush.neighbors(x, y, 12),
  );
}

/** kd-tree-javascript and kdt answer over three times slower than it. */
function againstKdTree(): Match {
  const { positions, index, queries } = uniformCase(3, SOME, 3e3);
  const tree = require('static-kdtree')(Array.from({ length: SOME }, (_, i) => pointAt(positions, 3, i)));
  return queryForQuery(
    queries,
    (query) => index.nearest(query, 16),
    (query) => tree.knn(query, 16),
  );
}

function againstKdbush(hits: number): Match {
  const { positions, index, queries } = uniformCase(2, COUNT, Math.min(1e4, 2e6 / hits));
  const radius = Math.sqrt(hits / COUNT / Math.PI);
  const bush = new KDBush(COUNT, 64, Float32Array);
  for (let i = 0; i < COUNT; i++) bush.add(positions[2 * i], positions[2 * i + 1]);
  bush.finish();
  return queryForQuery(
    queries,
    (query) => index.within(query, radius),
    ([x, y]) => bush.within(x, y, radius),
  );
}

/** Every point is found where it is. */
function checkIndex(index: PointIndex, positions: Float32Array): void {
  const { dims } = index;
  const seen = new Uint8Array(COUNT);
  const slabs = 8;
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
    rounds: 3,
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

function againstScan(dims: number): Match {
  const { positions, index, queries } = uniformCase(dims, 1e5, 16);
  return queryForQuery(
    queries,
    (query) => index.nearest(query, 16),
    (query) => scanNearest(positions, Float64Array.from(query), 16),
  );
}

/** A batch, and the number of its points. */
type Sized = Contender & { count: number };

const engine = await createEngine({ backend: 'cpu' });

function batchOf<Result>(
  count: number,
  find: () => Promise<Result>,
  verify: (result: Result) => void,
): Sized {
  let result: Result | undefined;
  return {
    name: 'a batch',
    count,
    async run() {
      result = undefined;
      globalThis.gc?.();
      const start = performance.now();
      result = await find();
      return performance.now() - start;
    },
    verify: () => verify(result as Result),
  };
}

function nearest16(positions: Float32Array): Sized {
  return batchOf(
    positions.length / 3,
    () => findNearest(engine, positions, { k: 16 }),
    (rows) => checkRows(positions, 3, 16, rows),
  );
}

/** About 15 points a row. One row in a thousand is checked. */
function within15(count: number): Sized {
  const positions = uniformPositions(3 * count);
  const radius = Math.cbrt(14 / count / ((4 / 3) * Math.PI));
  const index = createIndex(positions);
  return batchOf(
    count,
    () => findWithin(engine, positions, { radius }),
    ({ offsets, indices }) => {
      for (let row = 0; row < count; row += 1000) {
        const found = indices.slice(offsets[row], offsets[row + 1]).sort();
        check(
          String(found) === String(index.within(pointAt(positions, 3, row), radius).sort()),
          'findWithin',
        );
      }
    },
  );
}

function coincident32(count: number): Sized {
  const positions = new Float32Array(32 * count);
  return batchOf(
    count,
    () => findNearest(engine, positions, { dims: 32, k: 4 }),
    ({ indices }) =>
      check(
        indices.every((index, i) => index === i % 4),
        'findNearest',
      ),
  );
}

/** The time a point of `subject`, over that of `baseline`. */
async function slowdown(subject: Sized, baseline: Sized): Promise<number> {
  const [ours, plain] = await race([subject, baseline], { rounds: 3, warmUps: 1 });
  return ours.median / subject.count / (plain.median / baseline.count);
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
  const all16 = 'Build and the 16 nearest, 3D';
  const uniform = (count: number): Float32Array => uniformPositions(3 * count);
  const hard = { against: 'the time for uniform points', target: 3, atMost: true };
  const tenfold = { against: 'the time a point for a tenth as many', target: 1.6, atMost: true };
  return [
    { work: '`index.nearest`, 12 of 10^6 points, 2D', against: 'flatbush', prepare: againstFlatbush },
    { work: '`index.nearest`, 16 of 200,000 points, 3D', against: 'static-kdtree', prepare: againstKdTree },
    ...[10, 30, 1000].map((hits) => ({
      work: `\`index.within\`, about ${hits} of 10^6 points, 2D`,
      against: 'kdbush',
      target: 1,
      prepare: () => againstKdbush(hits),
    })),
    {
      work: '`createIndex`, 3D, 10^6',
      against: "three-mesh-bvh's PointsBVH",
      target: 3,
      prepare: againstBvh,
    },
    ...[8, 16, 32].map((dims) => ({
      work: `\`index.nearest\`, 16 of 10^5 uniform points, ${dims}D`,
      against: 'a plain scan',
      prepare: () => againstScan(dims),
    })),
    {
      work: `${all16}, half of the points coincident`,
      ...hard,
      measure: () =>
        slowdown(nearest16(uniform(SOME).map((x, i) => (i % 6 < 3 ? 0.5 : x))), nearest16(uniform(SOME))),
    },
    {
      work: `${all16}, one outlier at 1e30`,
      ...hard,
      measure: () => slowdown(nearest16(uniform(SOME).fill(1e30, 3000, 3003)), nearest16(uniform(SOME))),
    },
    {
      work: `${all16}, 10^6`,
      ...tenfold,
      measure: () => slowdown(nearest16(uniform(COUNT)), nearest16(uniform(COUNT / 10))),
    },
    {
      work: 'Build and all within a radius, 3D, 2 × 10^6',
      ...tenfold,
      measure: () => slowdown(within15(10 * SOME), within15(SOME)),
    },
    {
      work: 'Build and the 4 nearest, 32D, 200,000 coincident points',
      ...tenfold,
      measure: () => slowdown(coincident32(SOME), coincident32(SOME / 10)),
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
