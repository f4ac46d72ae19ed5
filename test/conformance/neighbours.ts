// The GPU side of `hilbert-gpu/search`.
import { createNeighbours, findNearest } from '../../src/search/index.js';
import { upload } from '../support/gpu-buffers.js';
import { gridChecker, interleave } from '../support/grid.js';
import { assertNearest } from '../support/nearest-check.js';
import { randomPositions } from '../support/random.js';
import { randomPoints } from '../support/random-points.js';
import { assert } from './check.js';

export const neighbourCases = [
  {
    name: 'the nearest points are right beside coincident ones and an outlier',
    async run(engine) {
      const points = randomPositions(Float32Array, 3 * 500)
        .fill(0.25, 300, 600)
        .fill(1e30, 30, 33);
      const options = { dims: 3, k: 8 };
      assertNearest(await findNearest(engine, points, options), points, options);
    },
  },
  {
    name: 'a long list of the nearest keeps the millimetres of two distant sites',
    async run(engine) {
      const draw = (count) =>
        randomPositions(Float64Array, 2 * count, count, 0, 0.02).map(
          (value, i) => value + (i & 2 ? 5.4e6 : -3.1e5),
        );
      const [points, options] = [draw(500), { dims: 2, k: 40, queries: draw(100), maxDistance: 0.005 }];
      assertNearest(await findNearest(engine, points, options), points, options);
    },
  },
  ...[
    { radius: 0.2, bounds: { min: [0, 0, 0], max: [1, 1, 1] }, stride: 4 },
    { radius: 0.07, bounds: { min: [0, 0], max: [1, 0.8] }, stride: 4, periodic: true },
    { radius: 0.01, bounds: { min: [0], max: [1] }, stride: 4 },
  ].map((options) => ({
    name: `a shader finds the points within a radius, in ${options.periodic ? 'periodic' : 'open'} ${options.bounds.min.length}D space`,
    async run(engine) {
      const { device } = engine;
      const dims = options.bounds.min.length;
      const points = randomPoints(600, dims, -0.3, 1.2).fill(new Array(dims).fill(0.5), 100, 150);
      points[3][dims - 1] = Number.NaN;
      const grid = await createNeighbours(engine, { ...options, maxCount: 1000 });
      const input = {
        points: upload(device, interleave(points, 4)),
        count: upload(device, Uint32Array.of(590)),
      };
      const within = options.periodic ? undefined : (row) => (row % 4 ? options.radius : options.radius / 2);
      const check = gridChecker(device, grid, options, within);
      const pairs = await check(input, points.slice(0, 590), points, 1e-6);
      assert(pairs > 5000, `only ${pairs} pairs`);
      for (const made of [grid, input.points, input.count]) made.destroy();
    },
  })),
];
