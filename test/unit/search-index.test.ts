import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { createIndex } from '../../src/search/index.js';
import { TreeIndex } from '../../src/search/point-index.js';
import { byDistance, cloud, SHAPES } from '../support/brute-force.js';

const ascending = (indices) => Array.from(indices).sort((a, b) => a - b);
const indicesOf = (entries) => entries.map(({ index }) => index);

const shapes = fc.constantFrom(...Object.keys(SHAPES));
const cases = fc
  .record({
    shape: shapes,
    Type: fc.constantFrom(Float32Array, Float64Array),
    dims: fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 32 })),
    count: fc.oneof(fc.nat(70), fc.nat(1200)),
    seed: fc.nat(),
    queryShape: fc.option(shapes, { freq: 2 }),
  })
  .map(({ shape, Type, dims, count, seed, queryShape }) => {
    const points = cloud(shape, Type, dims, count, seed);
    const others = cloud(queryShape ?? shape, Float64Array, dims, 2, seed + 1);
    const query = seed % 2 && count ? points.slice(-dims) : others.slice(0, dims);
    return { points, dims, query, corner: others.slice(dims), index: createIndex(points, { dims }) };
  });
const runs = { numRuns: 200 };

describe('an index agrees with brute force', () => {
  test('nearest', () => {
    const ks = fc.oneof(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 120, max: 1300 }));
    const property = fc.property(cases, ks, fc.nat(40), ({ points, dims, query, index }, k, rank) => {
      const all = byDistance(points, dims, query);
      expect(Array.from(index.nearest(query, k))).toEqual(indicesOf(all.slice(0, k)));
      const maxDistance = all[rank]?.distance ?? 0;
      const near = all.filter(({ distance }) => distance <= maxDistance);
      expect(Array.from(index.nearest(query, k, { maxDistance }))).toEqual(indicesOf(near.slice(0, k)));
    });
    fc.assert(property, runs);
  });

  test('within, at a radius that is the distance of a point', () => {
    const property = fc.property(cases, fc.nat(200), ({ points, dims, query, index }, rank) => {
      const all = byDistance(points, dims, query);
      const edge = all[rank % all.length]?.distance ?? 1;
      for (const radius of [0, edge, edge * (1 - 2 ** -53), Infinity]) {
        const near = all.filter(({ distance }) => distance <= radius);
        expect(ascending(index.within(query, radius))).toEqual(ascending(indicesOf(near)));
      }
    });
    fc.assert(property, runs);
  });

  test('inBox, with some ends open', () => {
    const property = fc.property(cases, fc.integer(), ({ points, dims, query, corner, index }, open) => {
      const isOpen = (bit) => bit > 7 || (open >> bit) & 1;
      const min = Array.from(query, (x, axis) => (isOpen(2 * axis) ? -Infinity : Math.min(x, corner[axis])));
      const max = Array.from(query, (x, axis) =>
        isOpen(2 * axis + 1) ? Infinity : Math.max(x, corner[axis]),
      );
      const inside = Array.from({ length: index.count }, (_, i) => i).filter((i) =>
        min.every((low, axis) => points[i * dims + axis] >= low && points[i * dims + axis] <= max[axis]),
      );
      expect(ascending(index.inBox(min, max))).toEqual(inside);
    });
    fc.assert(property, runs);
  });
});

describe('where squares leave the range of f64', () => {
  test.each([-1070, -700, -540, -452, -443, 499, 510, 700, 1020])(
    'a lattice times 2^%i has the same answers',
    (power) => {
      for (const dims of [1, 2, 3, 5]) {
        const points = cloud('lattice', Float64Array, dims, 400).map((x) => 2 * x - 6);
        const index = createIndex(
          points.map((x) => x * 2 ** power),
          { dims },
        );
        for (const query of [points.slice(0, dims), new Array(dims).fill(-15)]) {
          const all = byDistance(points, dims, query);
          const scaled = query.map((x) => x * 2 ** power);
          const near = indicesOf(all.filter(({ distance }) => distance <= 10));
          const maxDistance = 10 * 2 ** power;
          expect(Array.from(index.nearest(scaled, 30))).toEqual(indicesOf(all.slice(0, 30)));
          expect(Array.from(index.nearest(scaled, 400, { maxDistance }))).toEqual(near);
          expect(ascending(index.within(scaled, maxDistance))).toEqual(ascending(near));
        }
      }
    },
  );

  test('a point is within the distance reported for it, among the smallest numbers too', () => {
    const points = cloud('lattice', Float64Array, 2, 60).map((x) => x * Number.MIN_VALUE);
    const index = createIndex(points, { dims: 2 });
    const distances = new Float64Array(60);
    const all = index.nearest([0, 0], 60, { distances });
    for (const radius of distances) {
      const near = all.filter((_, i) => distances[i] <= radius);
      expect(ascending(index.within([0, 0], radius))).toEqual(ascending(near));
      expect(index.nearest([0, 0], 60, { maxDistance: radius })).toEqual(near);
    }
    expect(createIndex(Float64Array.of(5e-324, 5e-324), { dims: 2 }).within([0, 0], 5e-324)).toHaveLength(1);
  });

  test('one answer may span every magnitude', () => {
    const xs = [Number.MAX_VALUE, -1e308, 2e200, -1e200, 1, 3e-200, -2e-200, 1e-323, 5e-324, 0];
    const index = createIndex(Float64Array.from(xs.flatMap((x) => [x, x])), { dims: 2 });
    expect(Array.from(index.nearest([0, 0], 10))).toEqual([9, 8, 7, 6, 5, 4, 3, 2, 1, 0]);
    expect(Array.from(index.nearest([0, 0], 10, { maxDistance: 2e200 }))).toEqual([9, 8, 7, 6, 5, 4, 3]);
    expect(Array.from(index.within([0, 0], 0))).toEqual([9]);
    expect(Array.from(index.nearest([-Number.MAX_VALUE, -Number.MAX_VALUE], 10)).at(-1)).toBe(0);
  });
});

describe('among 100,000 points, a search reads few', () => {
  const count = 100_000;
  const line = (step) => Float64Array.from({ length: count }, (_, i) => step * i);

  test.each([
    [
      'in a heap of coincident points',
      () => cloud('half coincident', Float32Array, 3, count),
      [0.5, 0.5, 0.5],
      [1, 3],
    ],
    ['beside that heap', () => cloud('half coincident', Float32Array, 3, count), [0.5, 0.5, 0.5001], [1, 3]],
    ['with one far outlier', () => line(1).fill(1e30, 0, 1), [500.2], [500, 501]],
    ['from so far that all tie', () => line(1), [1e30], [0, 1]],
    ['when the indices of those ties run backwards', () => line(-1), [1e30], [0, 1]],
    [
      'across all of f64',
      () => line(1).map((i) => (i - 50_000) * 3.4e303),
      [1.36e308 + 1e302],
      [90_000, 90_001],
    ],
    ['where every square underflows', () => line(1e-200), [500.2e-200], [500, 501]],
    ['and the indices run backwards', () => line(-1e-200), [-500.2e-200], [500, 501]],
  ])('%s', (_, points, query, expected) => {
    const index = createIndex(points(), { dims: query.length });
    const tree = TreeIndex.treeOf(index);
    let reads = 0;
    tree.points = new Proxy(tree.points, {
      get(values, key) {
        reads++;
        return values[key];
      },
    });
    expect(Array.from(index.nearest(query, 2))).toEqual(expected);
    expect(reads).toBeGreaterThan(0);
    expect(reads).toBeLessThan(2000);
  });
});

describe('filter', () => {
  const points = cloud('lattice', Float32Array, 3, 500);
  const index = createIndex(points);
  const query = [2.5, 1, 3];
  const filter = (i) => i % 7 === 3;
  const passing = byDistance(points, 3, query).filter(({ index }) => filter(index));

  test('leaves points out of every kind of answer, and nearest still finds k', () => {
    for (const k of [1, 20, 200]) {
      expect(Array.from(index.nearest(query, k, { filter }))).toEqual(indicesOf(passing.slice(0, k)));
    }
    expect(index.within(query, 3, { filter })).toEqual(index.within(query, 3).filter(filter));
    expect(index.inBox(query, [9, 9, 9], { filter })).toEqual(index.inBox(query, [9, 9, 9]).filter(filter));
  });

  test('may search the same index, or throw', () => {
    const searching = (i) => index.nearest([6, 6, 6], 3).length === 3 && filter(i);
    expect(index.within(query, 3, { filter: searching })).toEqual(index.within(query, 3, { filter }));
    expect(() => index.nearest(query, 5, { filter: () => expect.fail('no') })).toThrow('no');
    expect(Array.from(index.nearest(query, 5, { filter: searching }))).toEqual(
      indicesOf(passing.slice(0, 5)),
    );
  });

  test('is named when a function is passed as an argument, which is ignored', () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    expect(index.within(query, 2, filter)).toEqual(index.within(query, 2));
    expect(index.inBox(query, [9, 9, 9], filter)).toEqual(index.inBox(query, [9, 9, 9]));
    expect(index.nearest(query, 2, undefined, filter)).toEqual(index.nearest(query, 2));
    expect(warn.mock.calls).toEqual(new Array(3).fill([expect.stringContaining('pass it as { filter }')]));
    warn.mockRestore();
  });
});

test("nearest fills the caller's distances, with Infinity for the points that it lacks", () => {
  const index = createIndex(Float32Array.of(5, 1, 3), { dims: 1 });
  const distances = new Float32Array(4).fill(7);
  index.nearest([0], 3, { maxDistance: 4, distances });
  expect(Array.from(distances)).toEqual([1, 3, Infinity, 7]);
});

test('an empty index finds nothing', () => {
  const index = createIndex(new Float32Array(0));
  const all = [
    [-Infinity, -Infinity, -Infinity],
    [Infinity, Infinity, Infinity],
  ];
  for (const answer of [
    index.nearest([0, 0, 0], 3),
    index.within([0, 0, 0], Infinity),
    index.inBox(...all),
  ]) {
    expect(answer).toEqual(new Uint32Array(0));
  }
});

test('k is 1 by default, and may be Infinity', () => {
  const index = createIndex(Float32Array.of(5, 1, 3), { dims: 1 });
  expect(Array.from(index.nearest([0]))).toEqual([1]);
  expect(Array.from(index.nearest([0], Infinity, { maxDistance: 3 }))).toEqual([1, 2]);
});

describe('layouts', () => {
  const packed = cloud('lattice', Float64Array, 3, 300);
  const expected = indicesOf(byDistance(packed, 3, [2.5, 1, 3]));
  const column = (Type, axis) => Type.from(packed.filter((_, i) => i % 3 === axis));

  test.each([Int8Array, Uint8ClampedArray, Uint16Array, Int32Array, Uint32Array, Float32Array])(
    '%o, padded',
    (Type) => {
      const padded = new Type(2 + 5 * 299 + 3).fill(99);
      for (const [i, value] of packed.entries()) padded[2 + 5 * Math.floor(i / 3) + (i % 3)] = value;
      expect(Array.from(createIndex(padded, { stride: 5, offset: 2 }).nearest([2.5, 1, 3], 300))).toEqual(
        expected,
      );
    },
  );

  test('columns of mixed types, which give the dimensions', () => {
    const columns = [column(Int16Array, 0), column(Float32Array, 1), column(Float64Array, 2)];
    expect(Array.from(createIndex({ columns }).nearest([2.5, 1, 3], 300))).toEqual(expected);
    expect(createIndex({ columns: columns.slice(1) }).dims).toBe(2);
  });

  test('32-bit integers keep every bit', () => {
    const index = createIndex(Uint32Array.of(2 ** 32 - 3, 2 ** 32 - 1, 2 ** 32 - 2), { dims: 1 });
    expect(Array.from(index.nearest([2 ** 32], 3))).toEqual([1, 2, 0]);
  });

  test('the positions may change afterwards', () => {
    const points = packed.slice();
    const index = createIndex(points);
    points.fill(0);
    expect(Array.from(index.nearest([2.5, 1, 3], 300))).toEqual(expected);
  });
});

test("a point that is not finite is an error, or with invalid: 'last' is left out", () => {
  const points = Float32Array.of(0, 0, 1, NaN, 2, 2, -Infinity, 3);
  expect(() => createIndex(points, { dims: 2 })).toThrow(
    'point 1, axis 1: got NaN, expected a finite position',
  );
  const index = createIndex(points, { dims: 2, invalid: 'last' });
  expect(index.count).toBe(4);
  expect(Array.from(index.nearest([3, 3], 4))).toEqual([2, 0]);
  expect(ascending(index.inBox([-Infinity, -Infinity], [9, 9]))).toEqual([0, 2]);
});

describe('bad arguments', () => {
  const points = new Float32Array(6);
  const index = createIndex(points);
  const origin = [0, 0, 0];

  test.each([
    [() => index.nearest([0, NaN, 0], 1), 'position[1] must be a finite number, got NaN'],
    [() => index.within([Infinity, 0, 0], 1), 'position[0] must be a finite number, got Infinity'],
    [() => index.within([0, 0, '1'], 1), "position[2] must be a finite number, got '1'"],
    [() => index.nearest([0, 0], 1), 'position has length 2, expected 3'],
    [() => index.within({ x: 0 }, 1), 'position must be an array of 3 numbers, got Object'],
    [() => index.nearest(origin, 0), 'k must be an integer of 1 or more, got 0'],
    [() => index.nearest(origin, 1, 5), 'nearest takes an object of options, got 5'],
    [() => index.nearest(origin, 1, { radius: 5 }), "nearest has no option 'radius'"],
    [
      () => index.nearest(origin, 1, { maxDistance: NaN }),
      'maxDistance must be a number of 0 or more, got NaN',
    ],
    [() => index.nearest(origin, 1, () => true), 'nearest takes a function as { filter }'],
    [
      () => index.nearest(origin, 2, { distances: new Float64Array(1) }),
      'has length 1, and the answer has 2',
    ],
    [
      () => index.nearest(origin, 1, { distances: true }),
      'distances must be a Float32Array or a Float64Array',
    ],
    [
      () => index.within(origin, 1, { filter: [1] }),
      "filter must be a function of a point's index, got Array",
    ],
    [() => index.within(origin, -1), 'radius must be a number of 0 or more, got -1'],
    [() => index.within(origin), 'radius must be a number of 0 or more, got undefined'],
    [() => index.inBox(origin, [1, NaN, 1]), 'max[1] must be a number, got NaN'],
    [() => index.inBox(origin, [1, 1, -1]), 'min[2] is 0, which is above max[2], -1'],
    [() => createIndex(points, { dims: 33 }), 'dims must be an integer from 1 to 32, got 33'],
    [() => createIndex(points, { dims: 4 }), 'leaves the last point 2 of its 4 coordinates'],
    [() => createIndex(points, 2), 'createIndex takes an object of options, got 2'],
    [() => createIndex(points, { dim: 2 }), "createIndex has no option 'dim'"],
    [() => createIndex([0, 0, 0]), 'must be a typed array of numbers'],
  ])('case %#', (call, message) => {
    expect(call).toThrow(message);
  });
});
