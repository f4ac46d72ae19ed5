import { readFileSync } from 'node:fs';
import { MeshoptEncoder } from 'meshoptimizer';
import { describe, expect, test } from 'vitest';
import { readPoints } from '../../src/formats/index.js';
import { TILE_SIZE } from '../../src/gpu/passes/radix-sort.js';
import {
  boundsOf,
  createCurve,
  decodeSync,
  encodeSync,
  fitCurve,
  invertOrder,
  sortSync,
} from '../../src/node.js';
import { assertSame, expectedSort } from '../support/expected.js';
import { driver, gpuEngine } from '../support/gpu-engine.js';
import { SMALL_LIMITS, spiedEngine } from '../support/gpu-spy.js';
import { columnsOf } from '../support/layouts.js';
import { randomCells, randomPositions, randomWords } from '../support/random.js';
import { sharedPoints } from '../support/shared-points.js';
import { assertSameSort } from '../support/sorted.js';

const engine = await gpuEngine();

const CURVES = {
  '5 bits': createCurve({ bits: [3, 2] }),
  '1 word': createCurve({ dims: 3, bits: 10 }),
  '1 full word': createCurve({ dims: 2, bits: 16 }),
  '2 words': createCurve({ dims: 3, bits: 21 }),
  '4 full words': createCurve({ dims: 4, bits: 32 }),
};
/** SwiftShader is slow to compile and to run a sort, so it takes fewer cases. */
const isQuick = driver !== 'swiftshader';
const WIDTHS = isQuick ? Object.keys(CURVES) : ['1 word', '2 words'];

const lastCellOf = (curve) => curve.point(2n ** BigInt(curve.keyBits) - 1n);

async function checkSort(sorting, curve, points, options = {}) {
  const result = await sorting.sort(curve, points, options);
  assertSameSort(result, sortSync(curve, points, options));
  return result;
}

async function readShared(context, name, options) {
  return readPoints(readFileSync(sharedPoints(context, name)), name, options);
}

describe.each(WIDTHS)('keys of %s', (width) => {
  const curve = CURVES[width];
  const { dims } = curve;

  test('equal the CPU and a stable sort by reference keys, on both sides of each tile boundary', async () => {
    const boundaries = [128, TILE_SIZE, 2 * TILE_SIZE];
    for (const count of [0, 1, 2, ...boundaries.flatMap((size) => [size - 1, size, size + 1])]) {
      const cells = randomCells(curve, count, count);
      assertSameSort(await checkSort(engine, curve, cells), expectedSort(curve, cells), `${count} points`);
    }
  });

  test('equal, sorted, reversed and collinear points keep ties in input order', async () => {
    const count = TILE_SIZE + 500;
    const { keys } = sortSync(curve, randomCells(curve, count));
    const sorted = decodeSync(curve, keys);
    const reversed = sorted.map((_, i) => sorted[(count - 1 - Math.floor(i / dims)) * dims + (i % dims)]);
    const collinear = randomCells(curve, count).map((cell, i) => (i % dims ? 1 : cell));
    for (const cells of [new Uint32Array(count * dims).fill(2), sorted, reversed, collinear]) {
      assertSameSort(await engine.sort(curve, cells), expectedSort(curve, cells));
    }
  });

  test.each(['Float32Array', 'Float64Array', 'Int32Array'])(
    'invalid points of a %s follow valid ones that have the largest key',
    async (type) => {
      const Type = globalThis[type];
      const count = TILE_SIZE + 9;
      const isCells = Type === Int32Array;
      const points = randomPositions(Type, count * dims, 1, 0, 2);
      const invalid = [0, 5, 6, TILE_SIZE - 1, TILE_SIZE + 3];
      for (const i of [1, 7, TILE_SIZE, count - 1])
        points.set(
          lastCellOf(curve).map((cell) => (isCells ? Math.min(cell, 2 ** 31 - 1) : cell + 0.5)),
          i * dims,
        );
      for (const i of invalid)
        points[i * dims + (i % dims)] = isCells ? -1 : [NaN, Infinity, -Infinity][i % 3];
      const bounds = isCells
        ? undefined
        : { min: curve.bits.map(() => 0), max: curve.bits.map((bits) => 2 ** bits) };
      const { order, keys } = await checkSort(engine, curve, points, { bounds, invalid: 'last' });
      expect([...order.subarray(-5)]).toEqual(invalid);
      if (isCells) return;
      assertSame(keys.subarray(-9 * curve.keyWords, -5 * curve.keyWords), keys.subarray(-4 * curve.keyWords));
      expect([...order.subarray(-9, -5)]).toEqual([1, 7, TILE_SIZE, count - 1]);
    },
  );

  test('more points than a binding holds are sorted in runs and merged', async () => {
    const { engine: small, spy } = await spiedEngine(engine.device, { limits: SMALL_LIMITS });
    const count = Math.floor((2.6 * SMALL_LIMITS.maxStorageBufferBindingSize) / (4 * curve.keyWords));
    const cells = randomCells(curve, count);
    cells.copyWithin((count - 1000) * dims, 0, 1000 * dims);
    assertSameSort(await small.sort(curve, cells), expectedSort(curve, cells));
    expect(spy.calls.submit).toBeGreaterThan(6);

    const positions = randomPositions(Float32Array, count * dims, 2, -1, 1).map((value) =>
      Math.round(3 * value),
    );
    for (let i = 3; i < positions.length; i += 997) positions[i] = NaN;
    await checkSort(small, curve, columnsOf(positions, dims), { invalid: 'last' });
  });
});

test('a sort of only invalid points keeps their order', async () => {
  const { order } = await checkSort(engine, CURVES['1 word'], new Float32Array(3 * 3000).fill(NaN), {
    invalid: 'last',
  });
  assertSame(
    order,
    order.map((_, i) => i),
  );
});

test('an invalid point in a later run is named by its index in the input', async () => {
  const { engine: small } = await spiedEngine(engine.device, { limits: SMALL_LIMITS });
  const positions = randomPositions(Float32Array, 2 * 30_000);
  positions[2 * 29_001 + 1] = positions[2 * 29_900] = NaN;
  await expect(small.sort(CURVES['5 bits'], positions)).rejects.toThrow('point 29001, axis 1: got NaN');
});

if (isQuick)
  test('keys of 1,024 bits sort', async () => {
    const curve = createCurve({ dims: 32, bits: 32 });
    // Points that differ only in the low bits, or only in the high ones.
    const cells = randomCells(curve, 150).map((cell, i) => (i < 32 * 75 ? cell & 1 : cell));
    assertSameSort(await engine.sort(curve, cells), expectedSort(curve, cells));
  });

test('a sort with more tiles than workgroups is right, in at most three times the memory of its output', async () => {
  const { engine: watched, spy } = await spiedEngine(engine.device);
  const curve = createCurve({ dims: 2, bits: 4 });
  const { order, keys } = await checkSort(watched, curve, randomCells(curve, 2000 * TILE_SIZE + 1));
  expect(spy.peakBytes).toBeLessThanOrEqual(3 * (order.byteLength + keys.byteLength));
});

test('a sort makes only the passes that its key needs', async () => {
  const { engine: watched, spy } = await spiedEngine(engine.device);
  const dispatches = [];
  for (const bits of [4, 5, 8, 12]) {
    spy.calls.dispatchWorkgroups = 0;
    await checkSort(watched, createCurve({ dims: 2, bits }), Uint32Array.of(3, 1, 0, 2));
    dispatches.push(spy.calls.dispatchWorkgroups);
  }
  expect(dispatches).toEqual([1, 2, 2, 3].map((passes) => 1 + 3 * passes));
});

test.each([8, 10, 11, 21])(
  'on 3 × %i, invalid points stay last in a long run with the last cell and those near it',
  async (bits) => {
    const curve = createCurve({ dims: 3, bits });
    const count = 2 * TILE_SIZE + 5;
    const largest = 2n ** BigInt(curve.keyBits) - 1n;
    const next = randomWords(bits);
    const cells = Int32Array.from(
      Array.from({ length: count }, () =>
        next() % 4 ? curve.point(largest - BigInt(next() % 3)) : [0, -1, 0],
      ).flat(),
    );
    await checkSort(engine, curve, cells, { invalid: 'last' });
  },
);

test('a sort fills the arrays that it is given', async () => {
  const curve = CURVES['2 words'];
  const cells = randomCells(curve, 100);
  const out = { order: new Uint32Array(101).subarray(1), keys: new Uint32Array(202).subarray(2) };
  const result = await engine.sort(curve, cells, { out });
  expect(result.order).toBe(out.order);
  expect(result.keys).toBe(out.keys);
  assertSameSort(out, expectedSort(curve, cells));
});

test('the heavy ties of zipcodes.csv stay in input order', async (context) => {
  const { positions, count } = await readShared(context, 'zipcodes.csv', {
    columns: ['longitude', 'latitude'],
  });
  for (const curve of [CURVES['1 full word'], createCurve({ dims: 2, bits: 32 })]) {
    const cells = decodeSync(curve, encodeSync(curve, positions));
    const distinct = new Set(Array.from({ length: count }, (_, i) => `${cells.subarray(2 * i, 2 * i + 2)}`));
    expect(count - distinct.size).toBeGreaterThan(5000);
    assertSameSort(await checkSort(engine, curve, positions), expectedSort(curve, cells));
  }
});

test.for(['autzen_trim.las', 'bunny_ascii.ply'])(
  "the mean step on %s is at most 0.85 of meshoptimizer's",
  async (name, context) => {
    const { positions, count } = await readShared(context, name);
    const meanStep = (order) => {
      let sum = 0;
      for (let i = 1; i < count; i++) {
        sum += Math.hypot(
          ...[0, 1, 2].map((axis) => positions[3 * order[i] + axis] - positions[3 * order[i - 1] + axis]),
        );
      }
      return sum / (count - 1);
    };
    const bounds = boundsOf(positions, 3);
    const { order } = await checkSort(engine, fitCurve(bounds), positions);
    await MeshoptEncoder.ready;
    // It takes f32, so it gets the points near the origin. It returns each point's new place.
    const places = MeshoptEncoder.reorderPoints(
      Float32Array.from(positions, (value, i) => value - bounds.min[i % 3]),
      3,
    );
    const ratio = meanStep(order) / meanStep(invertOrder(places));
    await context.annotate(ratio.toFixed(3));
    expect(ratio).toBeLessThanOrEqual(0.85);
  },
);
