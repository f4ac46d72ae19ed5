import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { shuffled, widestGap } from '../../bench/order-figures.js';
import { readPoints } from '../../src/formats/index.js';
import { generateScan } from '../../src/measure/scan.js';
import { detailOrder, invertOrder, thin } from '../../src/node.js';
import { columnsOf, strided } from '../support/layouts.js';
import { orderCases, plainThin } from '../support/orders.js';
import { randomPositions } from '../support/random.js';
import { sharedPoints } from '../support/shared-points.js';

const cloud = randomPositions(Float32Array, 3 * 5000);
const isSame = (a, b) => a.join() === b.join();

describe('thin', () => {
  test('keeps the point of each cube that is nearest to its centre, and of those the first', () => {
    const cells = fc.constantFrom(1e-30, 1e-11, 0.01, 0.3, 1, 2, 1e20);
    fc.assert(
      fc.property(orderCases(2000), cells, ({ positions, options: { dims } }, cell) => {
        const kept = thin(positions, { dims, cell, invalid: 'last' });
        expect(isSame(kept, plainThin(positions, dims, cell))).toBe(true);
      }),
      { numRuns: 50 },
    );
  });

  test.each([
    ['cubes that fill more than a block', 0.8, 0.5],
    ['keys of two words', 0.002, 1000],
    ['keys that are hashes, some of which collide', 0.001, 1e30],
  ])('is right for %s', (_, cell, first) => {
    const positions = randomPositions(Float32Array, 2 * 140_000).fill(first, 0, 2);
    expect(isSame(thin(positions, { dims: 2, cell }), plainThin(positions, 2, cell))).toBe(true);
  });

  test.each([
    ['both zeros', [0, -0, -1e-9], 1, [0, 2]],
    ['a cell whose square underflows', [1e-201, 4e-201, 9e-201], 1e-200, [1]],
    ['a cell whose square overflows', [1e307, 5e307, 1.1e308, 1.7e308], 1.2e308, [1, 3]],
    [
      "cubes whose numbers overflow, and one with another's coordinate",
      [2, 3, 2, 2 ** -1073],
      2 ** -1074,
      [0, 1, 3],
    ],
  ])('is right for %s', (_, values, cell, expected) => {
    expect([...thin(Float64Array.from(values), { dims: 1, cell })]).toEqual(expected);
  });

  test.each([undefined, 0, -1, NaN, Infinity, '1'])('refuses a cell of %s', (cell) => {
    expect(() => thin(cloud, { cell })).toThrow('cell must be a positive, finite number');
  });

  test('asks for a cell when it has no options', () => {
    expect(() => thin(cloud)).toThrow('cell must be');
  });
});

describe('detailOrder', () => {
  function expectLevels(positions, dims, { order, levels }) {
    expect(invertOrder(order).length).toBe(positions.length / dims);
    expect(levels.at(-1)?.end ?? 0).toBe(order.length);
    const isValid = (index) => positions.subarray(index * dims, (index + 1) * dims).every(Number.isFinite);
    const valid = order.filter(isValid);
    expect(isSame(order.subarray(0, valid.length), valid)).toBe(true);
    const tried = valid.filter((_, i) => i % Math.ceil(valid.length / 40) === 0);
    const gaps = Array.from(tried, () => Infinity);
    levels.forEach(({ end, spacing }, level) => {
      const before = levels[level - 1] ?? { end: 0, spacing: Infinity };
      expect(end > before.end && end <= Math.max(1, 2 * before.end) && spacing <= before.spacing).toBe(true);
      for (const index of valid.subarray(before.end, end)) {
        tried.forEach((other, i) => {
          let square = 0;
          for (let axis = 0; axis < dims; axis++) {
            square += (positions[index * dims + axis] - positions[other * dims + axis]) ** 2;
          }
          gaps[i] = Math.min(gaps[i], Math.sqrt(square));
        });
      }
      expect(Math.max(0, ...gaps)).toBeLessThanOrEqual(spacing);
    });
  }

  test('has levels that at most double, and that come within their spacing of every point', () => {
    fc.assert(
      fc.property(orderCases(5000), ({ positions, options: { dims } }) => {
        expectLevels(positions, dims, detailOrder(positions, { dims, invalid: 'last' }));
      }),
      { numRuns: 50 },
    );
  });

  test('halves a line at each level, and goes along it', () => {
    expect(detailOrder(Int8Array.of(7, 6, 5, 4, 3, 2, 1, 0, 0), { dims: 1 })).toEqual({
      order: Uint32Array.of(7, 3, 5, 1, 6, 4, 2, 0, 8),
      levels: [8, 4, 2, 0, 0].map((_, i) => ({
        end: [1, 2, 4, 8, 9][i],
        spacing: expect.closeTo([7, 4, 2, 0, 0][i], 3),
      })),
    });
  });

  test('covers a real scan far more evenly than a shuffle', async (context) => {
    const { positions } = await readPoints(readFileSync(sharedPoints(context, 'autzen_trim.las')), 'a.las');
    const { order, levels } = detailOrder(positions);
    const { end, spacing } = levels.find(({ end }) => end > 1000);
    const gap = widestGap(positions, order.subarray(0, end));
    expect(gap).toBeLessThan(0.35 * widestGap(positions, shuffled(order.length).subarray(0, end)));
    expect(spacing / gap).toSatisfy((slack) => slack >= 1 && slack < 2.5);
  });

  test.each([
    ['one at 1e15', [1e15, 0, 0]],
    ['one at 10,000 extents', [1e7, 1e7, 1e7]],
    ['one at each of many scales', Array.from({ length: 90 }, (_, i) => 2 ** (12 + i))],
    ['as many no-data values as points', new Float32Array(3 * 70_000).fill(-3.4e38)],
  ])('is as even with outliers: %s', (_, outliers) => {
    const scan = generateScan(70_000);
    const all = new Float32Array(scan.length + outliers.length);
    all.set(scan);
    all.set(outliers, scan.length);
    const [own, clean] = [all, scan].map((points) => {
      const { order, levels } = detailOrder(points);
      return { order, ...levels.find(({ end }) => end > 1000) };
    });
    expect(own.spacing).toBeLessThan(1.5 * clean.spacing);
    expect(own.end).toBeLessThan(1.5 * clean.end);
  });
});

describe.each([
  ['thin', thin, { cell: 50 }],
  ['detailOrder', detailOrder, {}],
])('%s', (name, call, options) => {
  const expected = () => call(cloud, options);

  test('is the same in any layout', () => {
    const layout = { stride: 5, offset: 1 };
    expect(call(strided(cloud, 3, layout), { ...options, ...layout })).toEqual(expected());
    expect(call(columnsOf(cloud, 3), options)).toEqual(expected());
  });

  test('names the first invalid point, and an unknown option', () => {
    expect(() => call(cloud.with(3001, NaN).with(9000, Infinity), options)).toThrow(
      'point 1000, axis 1: got NaN',
    );
    expect(() => call(cloud, { ...options, chunk: 1 })).toThrow(`${name} has no option 'chunk'`);
  });

  test('reports its progress, and stops at a signal', () => {
    const reports = [];
    expect(call(cloud, { ...options, onProgress: (done) => reports.push(done) })).toEqual(expected());
    expect(reports.at(-1)).toBe(5000);
    const controller = new AbortController();
    const onProgress = () => controller.abort(new Error('enough'));
    expect(() => call(cloud, { ...options, signal: controller.signal, onProgress })).toThrow('enough');
  });
});
