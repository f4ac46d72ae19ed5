// The sort, the cell table and the gather.
import { SPAN, TILE_SIZE } from '../../src/gpu/passes/radix-sort.js';
import { createCurve, reorder, sortSync } from '../../src/index.js';
import { assertSame, expectedSort } from '../support/expected.js';
import { download, submit, upload } from '../support/gpu-buffers.js';
import { checkFloatSort, checkKeySort, keysInRuns } from '../support/key-runs.js';
import { randomCells, randomPositions } from '../support/random.js';
import { assertSameSort } from '../support/sorted.js';
import { equalCurve, nameOf } from './check.js';

export const sortCases = [
  ...[equalCurve(2, 3), equalCurve(3, 10), equalCurve(3, 11), createCurve({ bits: [32, 32, 12] })].map(
    (curve) => ({
      name: `a sort on ${nameOf(curve)} equals a stable sort by reference keys`,
      async run(engine) {
        const cells = randomCells(curve, 2 * TILE_SIZE + 77);
        cells.copyWithin(TILE_SIZE * curve.dims, 0, 500 * curve.dims);
        assertSameSort(await engine.sort(curve, cells), expectedSort(curve, cells));
      },
    }),
  ),
  ...[30, 63, 80].map((keyBits) => ({
    name: `a key sorter orders ${keyBits}-bit keys in long and short runs of ties`,
    async run(engine) {
      const keys = keysInRuns(keyBits, [1, 2 * SPAN, 3, 70, 1, TILE_SIZE + 1, SPAN, 2]);
      const sorter = await engine.createKeySorter({ maxCount: keys.length, keyBits });
      await checkKeySort(engine.device, sorter, keyBits, keys);
      sorter.destroy();
    },
  })),
  {
    name: 'a key sorter orders floats from the largest down, with NaN last',
    run: (engine) => checkFloatSort(engine, TILE_SIZE + 77, true),
  },
  {
    name: 'a sorter and a gather reorder vec4 positions, the invalid ones last, and fill the cell table',
    async run(engine) {
      const { device } = engine;
      const [curve, count] = [equalCurve(3, 5), TILE_SIZE + 301];
      const positions = randomPositions(Float32Array, 4 * count);
      positions[4 * 7] = positions[4 * 900 + 2] = Infinity;
      const sorter = await engine.createSorter(curve, { maxCount: count, stride: 4, cellLevel: 2 });
      const gather = await engine.createGather({ maxCount: count, strides: [4] });
      const [points, target] = [upload(device, positions), upload(device, 4 * count)];
      await submit(device, (commands) => {
        sorter.record(commands, { points });
        gather.record(commands, { order: sorter.order, sources: [points], targets: [target] });
      });
      const { order, keys } = sortSync(curve, positions, { stride: 4, invalid: 'last' });
      assertSame(await download(device, sorter.keys, count), keys, 'keys');
      assertSame(
        await download(device, target, 4 * count, Float32Array),
        reorder(positions, order),
        'gathered',
      );
      assertSame(await download(device, sorter.invalidCount, 1), [2], 'invalid count');
      const coarse = keys.subarray(0, count - 2).map((key) => key >> 9);
      const table = Array.from({ length: 64 }, (_, cell) => [
        coarse.indexOf(cell),
        coarse.lastIndexOf(cell) + 1,
      ]);
      assertSame(await download(device, sorter.cellTable), table.flat(), 'cell table');
      for (const made of [sorter, gather, points, target]) made.destroy();
    },
  },
];
