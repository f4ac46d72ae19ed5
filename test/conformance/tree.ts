// The search tree on a GPU.
import { createTree, findWithin } from '../../src/search/index.js';
import { submit, upload } from '../support/gpu-buffers.js';
import { assertNearest } from '../support/nearest-check.js';
import { randomPositions } from '../support/random.js';
import { downloadRows, rowsByShader } from '../support/tree.js';
import { assertWithin } from '../support/within-check.js';

export const treeCases = [
  {
    name: 'a tree finds the nearest beside coincident points, no-data values and NaN, in rows and in a shader',
    async run(engine) {
      const { device } = engine;
      const [count, options] = [273, { dims: 3, k: 5 }];
      const points = randomPositions(Float32Array, 3 * count)
        .fill(0.25, 300, 420)
        .fill(-3.4e38, 32, 34)
        .fill(Number.NaN, 8, 9);
      const queries = randomPositions(Float32Array, 3 * 71, 2, -1, 2);
      const buffers = [points, queries, Uint32Array.of(count)].map((data) => upload(device, data));
      const tree = await createTree(engine, { maxCount: count });
      const nearest = await tree.createNearest({ k: options.k });
      await submit(device, (commands) => {
        tree.record(commands, { points: buffers[0], count: buffers[2] });
        nearest.record(commands, { excludeSelf: true });
      });
      assertNearest(await downloadRows(device, nearest, count, 5), points, { ...options, excludeSelf: true });
      await submit(device, (commands) => nearest.record(commands, { queries: buffers[1], count: 71 }));
      assertNearest(await downloadRows(device, nearest, 71, 5), points, { ...options, queries });
      assertNearest(await rowsByShader(device, nearest, { ...options, points }), points, options);
      for (const made of [tree, ...buffers]) made.destroy();
    },
  },
  {
    name: 'a batch finds the points within a radius, in too many dimensions for registers',
    async run(engine) {
      const points = randomPositions(Float32Array, 17 * 71, 1, 0, 2).map(Math.floor);
      const options = { dims: 17, radius: 2.5, excludeSelf: true };
      assertWithin(await findWithin(engine, points, { ...options, distances: true }), points, options);
    },
  },
];
