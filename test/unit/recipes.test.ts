// The functions of docs/recipes.md, on clouds that are harder than its samples.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkNormal } from '../../bench/normal-check.js';
import { recipeFunction } from '../../bench/recipe.js';
import { createEngine } from '../../src/node.js';
import { findNearest, findWithin } from '../../src/search/index.js';
import { randomPoints } from '../support/random-points.js';

const engine = await createEngine({ backend: 'cpu' });
const [inliersOf, normalsOf, clustersOf] = await Promise.all(
  ['inliersOf', 'normalsOf', 'clustersOf'].map(recipeFunction),
);

const floor = Array.from({ length: 400 }, (_, i) => [10 + (i % 20), Math.floor(i / 20), 0]);
const heap = (count) => new Array(count).fill([0, 0, 0]);
const strays = [
  [15, 5, 9],
  [15, 5, -3.4e38],
];

describe('inliersOf', () => {
  test.for([
    ['a floor', floor, strays],
    ['a cloud that is mostly one point', [...heap(4000), ...floor], strays],
    ['a cloud that is all one point', heap(50), []],
    ['fewer points than k', floor.slice(0, 3), []],
    ['no points', [], []],
  ])('keeps %s, less its strays', async ([, good, bad]) => {
    const positions = Float64Array.from([...good, ...bad].flat());
    const { distances } = await findNearest(engine, positions, { k: 8, excludeSelf: true });
    expect([...inliersOf(distances, 8)]).toEqual([...good.keys()]);
  });
});

describe('normalsOf', () => {
  async function estimate(points) {
    const positions = Float64Array.from(points.flat());
    const { indices } = await findNearest(engine, positions, { k: 16 });
    return { positions, indices, normals: normalsOf(positions, indices, 16) };
  }

  test.for([1e-6, 1, 1e6])('gives the direction of least spread, at a scale of %d', async (scale) => {
    const points = randomPoints(300, 3, 0, scale).map((point) => point.map((value) => value + 5e6 * scale));
    const { positions, indices, normals } = await estimate(points);
    for (const i of points.keys())
      checkNormal(positions, indices.subarray(16 * i, 16 * i + 16), normals.subarray(3 * i, 3 * i + 3));
    const row = indices.subarray(0, 16);
    expect(() => checkNormal(positions, row, normals.subarray(3, 6))).toThrow('is not the normal');
  });

  test.for([
    ['a floor', ([x, y]) => [x, y, 0], [0, 0, 1]],
    ['a wall across x', ([x, y]) => [7, x, y], [1, 0, 0]],
    ['a wall across y', ([x, y]) => [x, 7, y], [0, 1, 0]],
    ['a slope', ([x, y]) => [4 * x, 5 * y, 3 * x], [-0.6, 0, 0.8]],
    ['a line', ([x, y]) => [0.1, 0.7, 0.3].map((step) => step * (x + 20 * y)), [0, 0, 0]],
    ['one point', () => [1, 2, 3], [0, 0, 0]],
  ])('on %s', async ([, place, normal]) => {
    const { normals } = await estimate(floor.map(place));
    expect(Math.max(...normals.map((value, i) => Math.abs(value - normal[i % 3])))).toBeLessThan(1e-6);
  });

  test('takes fewer points than k', async () => {
    const { normals } = await estimate([floor[0], floor[1], floor[20]]);
    expect([...normals.map(Math.abs)]).toEqual([0, 0, 1, 0, 0, 1, 0, 0, 1]);
  });
});

test('clustersOf joins just the points that a chain of short steps joins', async () => {
  const point = fc.tuple(fc.nat(12), fc.nat(12));
  await fc.assert(
    fc.asyncProperty(fc.array(point, { maxLength: 60, size: 'max' }), async (points) => {
      let roots = [...points.keys()];
      for (const [i, [x, y]] of points.entries()) {
        for (const [j, [u, v]] of points.entries()) {
          const [low, high] = [roots[i], roots[j]].sort((a, b) => a - b);
          if (Math.hypot(x - u, y - v) <= 1.5) roots = roots.map((root) => (root === high ? low : root));
        }
      }
      const rows = await findWithin(engine, Float32Array.from(points.flat()), { dims: 2, radius: 1.5 });
      const firsts = [...new Set(roots)];
      expect([...clustersOf(rows.offsets, rows.indices)]).toEqual(roots.map((root) => firsts.indexOf(root)));
    }),
    { numRuns: 20 },
  );
});
