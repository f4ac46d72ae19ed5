// The GPU side of `hilbert-gpu/search`.
import { createNeighbours } from '../../src/search/index.js';
import { upload } from '../support/gpu-buffers.js';
import { gridChecker, interleave } from '../support/grid.js';
import { randomPoints } from '../support/random-points.js';
import { assert } from './check.js';

export const neighbourCases = [
  ...[
    { radius: 0.2, bounds: { min: [0, 0, 0], max: [1, 1, 1] }, stride: 4 },
    { radius: 0.07, bounds: { min: [0, 0], max: [1, 0.8] }, stride: 4, periodic: true },
  ].map((options) => ({
    name: `a shader finds the points within a radius, in ${options.periodic ? 'periodic' : 'open'} space`,
    async run(engine) {
      const { device } = engine;
      const dims = options.bounds.min.length;
      const points = randomPoints(600, dims, -0.3, 1.2).fill(new Array(dims).fill(0.5), 100, 150);
      points[3][1] = Number.NaN;
      const grid = await createNeighbours(engine, { ...options, maxCount: 1000 });
      const input = {
        points: upload(device, interleave(points, 4)),
        count: upload(device, Uint32Array.of(590)),
      };
      const pairs = await gridChecker(device, grid, options)(input, points.slice(0, 590), points, 1e-6);
      assert(pairs > 5000, `only ${pairs} pairs`);
      for (const made of [grid, input.points, input.count]) made.destroy();
    },
  })),
];
