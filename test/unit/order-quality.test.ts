import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { overMorton } from '../../bench/meshoptimizer.js';
import { boxesOverPoint, meanDiagonal, medianSplit } from '../../bench/order-figures.js';
import { generateShape, SHAPES, TOWNS } from '../../bench/shapes.js';
import { readPoints } from '../../src/formats/index.js';
import { boundsOf, spatialOrder } from '../../src/index.js';
import { qualityOf } from '../../src/measure/quality.js';
import { generateScan } from '../../src/measure/scan.js';
import { randomPositions } from '../support/random.js';
import { sharedPoints } from '../support/shared-points.js';

describe.each([
  [undefined, 0.85, 0.9],
  [256, 0.75, 0.65],
])('the order with chunk %s', (chunk, step, diagonal) => {
  test.for(['autzen_trim.las', 'bunny_ascii.ply'])("beats Morton's on %s", async (name, context) => {
    const file = await readPoints(readFileSync(sharedPoints(context, name)), name);
    const { min } = boundsOf(file.positions, 3);
    const positions = Float32Array.from(file.positions, (value, i) => value - min[i % 3]);
    const ratios = await overMorton(positions, spatialOrder(file.positions, { chunk }));
    expect(ratios.step).toBeLessThan(step);
    expect(ratios.diagonal).toBeLessThan(diagonal);
  });

  test.each(Object.keys(SHAPES))("is no worse than Morton's on: %s", async (name) => {
    const positions = generateShape(SHAPES[name], 40_000);
    const ratios = await overMorton(positions, spatialOrder(positions, { chunk }));
    // Boxes that do not overlap cannot follow a diagonal as closely.
    const most = chunk && name === 'corridor on the diagonal' ? 1.05 : 1.02;
    expect(Math.max(ratios.step, ratios.diagonal)).toBeLessThan(most);
  });

  const scan = generateScan(25_600);
  const withOutliers = (outliers) => {
    const all = new Float32Array(scan.length + outliers.length);
    all.set(scan);
    all.set(outliers, scan.length);
    return spatialOrder(all, { chunk }).filter((index) => index < 25_600);
  };

  test.each([
    ['one at 162 times the extent', [162e3, 162e3, 162e3]],
    ['a no-data value', [-3.4e38, -3.4e38, -3.4e38]],
    ['a tenth of no-data values', new Float32Array(3 * 2500).fill(-3.4e38)],
    ['a hundred all around', randomPositions(Float32Array, 300, 1, -1e7, 1e7)],
  ])('is unchanged by far outliers: %s', (_, outliers) => {
    expect(withOutliers(outliers).join() === spatialOrder(scan, { chunk }).join()).toBe(true);
  });

  test.each([
    ['one that is near', [2500, 2500, 100]],
    ['half of no-data values', new Float32Array(3 * 25_600).fill(-3.4e38)],
  ])('is hardly worse with other outliers: %s', (_, outliers) => {
    const [own, clean] = [withOutliers(outliers), withOutliers([])].map((order) => qualityOf(scan, 3, order));
    expect(own.step / clean.step).toBeLessThan(1.1);
    expect(own.diagonal / clean.diagonal).toBeLessThan(1.1);
  });
});

describe.each([64, 400, 5000])('chunks of %d', (chunk) => {
  function expectNoOverlap(positions) {
    const order = spatialOrder(positions, { chunk });
    expect(boxesOverPoint(positions, order, chunk)).toBeLessThan(1.3);
    const plain = meanDiagonal(positions, medianSplit(positions, chunk), chunk);
    expect(meanDiagonal(positions, order, chunk) / plain).toBeLessThan(1.08);
  }

  test('hardly overlap on a map of towns', () => expectNoOverlap(generateShape(TOWNS, 80_000)));

  test('hardly overlap on a map with islands', (context) => {
    const rows = readFileSync(sharedPoints(context, 'zipcodes.csv'), 'utf8').trim().split('\n').slice(1);
    expectNoOverlap(Float32Array.from(rows.flatMap((row) => [...row.split(',').slice(1, 3), 0])));
  });
});
