import { expect, test } from 'vitest';
import { createCurve, encodeSync, keyAt, reorder, sortSync } from '../../src/node.js';
import { curveWgsl } from '../../src/wgsl.js';
import { assertSame } from '../support/expected.js';
import { download, runShader, submit, upload } from '../support/gpu-buffers.js';
import { gpuEngine } from '../support/gpu-engine.js';
import { strided } from '../support/layouts.js';
import { randomCells } from '../support/random.js';
import neighbours from './neighbours.wgsl?raw';

const engine = await gpuEngine();
const { device } = engine;

test.each([
  [[3, 3], 3, 6],
  [[3, 3], 0, 0],
  [[11, 11, 11], 3, 9],
  [[16, 4, 14], 5, 8],
  [[32, 32, 12], 4, 8],
])(
  'on %j, the table of level %i has the range of each of its 2^%i cells',
  async (bits, cellLevel, cellBits) => {
    const curve = createCurve({ bits });
    const sorter = await engine.createSorter(curve, { maxCount: 900, format: 'u32', cellLevel });
    const cells = randomCells(curve, 900);
    cells[6 * curve.dims - 1] = 0xffffffff;
    const points = upload(device, cells);
    // Fewer points after more, so that nothing may be left of the frame before.
    for (const count of [900, 20, 1, 0]) {
      await submit(device, (commands) => sorter.record(commands, { points, count }));
      const { keys } = sortSync(curve, cells.subarray(0, count * curve.dims), { invalid: 'last' });
      const length = count > 5 ? count - 1 : count;
      const coarse = Array.from({ length }, (_, i) =>
        Number(keyAt(curve, keys, i) >> BigInt(curve.keyBits - cellBits)),
      );
      const rangeOf = (_, cell) => [Math.max(0, coarse.indexOf(cell)), coarse.lastIndexOf(cell) + 1];
      assertSame(
        await download(device, sorter.cellTable),
        Array.from({ length: 2 ** cellBits }, rangeOf).flat(),
        `count ${count}`,
      );
    }
  },
);

test.each([
  [{ dims: 3, bits: 8 }, 3],
  [{ dims: 3, bits: 11, variant: 'skilling' }, 3],
  [{ bits: [9, 8, 4] }, 4],
])("on %j, a user's shader finds the neighbours that brute force finds", async (options, cellLevel) => {
  const curve = createCurve(options);
  const count = 1500;
  const radius = 2 ** (Math.max(...curve.bits) - cellLevel);
  const grid = curve.bits.map((bits) => 2 ** bits);
  // Whole numbers, so that f32 distances are exact.
  const cells = randomCells(curve, count);
  const points = upload(device, Float32Array.of(...strided(Float32Array.from(cells), 3, { stride: 4 }), 0));
  const [sorted, counts] = [upload(device, 4 * count), upload(device, count)];

  const bounds = { min: [0, 0, 0], max: grid };
  const sorter = await engine.createSorter(curve, { maxCount: count, stride: 4, bounds, cellLevel });
  const gather = await engine.createGather({ maxCount: count, strides: [4] });
  await submit(device, (commands) => {
    sorter.record(commands, { points });
    gather.record(commands, { order: sorter.order, sources: [points], targets: [sorted] });
  });
  const constants = `const LEVEL = ${cellLevel}u; const RADIUS = ${radius}f; const GRID = vec3f(${grid});`;
  await runShader(
    device,
    [constants, curveWgsl(curve), neighbours].join('\n'),
    [sorted, sorter.cellTable, counts],
    count,
  );

  const order = await download(device, sorter.order, count);
  const isNear = (a, b) =>
    [0, 1, 2].reduce((sum, axis) => sum + (cells[3 * a + axis] - cells[3 * b + axis]) ** 2, 0) <= radius ** 2;
  const expected = order.map((point) => order.filter((other) => isNear(point, other)).length);
  expect(Math.max(...expected)).toBeGreaterThan(10);
  assertSame(await download(device, counts), expected);
});

test.each([
  [[10, 10, 10], 5, 15],
  [[10, 10, 10], 0, 0],
  [[4, 4], 4, 8],
  [[11, 11, 11], 2, 6],
  [[32, 32, 12], 9, 18],
])("on %j, by: 'cell' at level %i is a stable sort by the top %i bits", async (bits, cellLevel, cellBits) => {
  const curve = createCurve({ bits });
  const count = 2000;
  const options = { maxCount: count, format: 'u32', cellLevel };
  const sorter = await engine.createSorter(curve, { ...options, by: 'cell' });
  const full = await engine.createSorter(curve, options);
  const cells = randomCells(curve, count);
  const invalid = [3, 1700];
  cells.set(curve.point(2n ** BigInt(curve.keyBits) - 1n), 1900 * curve.dims);
  for (const i of invalid) cells[(i + 1) * curve.dims - 1] = 0xffffffff;
  const points = upload(device, cells);
  await submit(device, (commands) => {
    for (const pass of [sorter, full]) pass.record(commands, { points });
  });

  const keys = encodeSync(curve, cells, { invalid: 'last' });
  const cellOf = (i) =>
    Number(keyAt(curve, keys, i) >> BigInt(curve.keyBits - cellBits)) + invalid.includes(i);
  const order = Uint32Array.from({ length: count }, (_, i) => i).sort(
    (a, b) => cellOf(a) - cellOf(b) || a - b,
  );
  assertSame(await download(device, sorter.order, count), order, 'order');
  assertSame(await download(device, sorter.keys, keys.length), reorder(keys, order), 'keys');
  assertSame(await download(device, sorter.cellTable), await download(device, full.cellTable), 'table');
});

test("`by` is 'key' or 'cell', and 'cell' needs a level", async () => {
  const curve = createCurve({ dims: 3, bits: 10 });
  await expect(engine.createSorter(curve, { maxCount: 1, by: 'cell' })).rejects.toThrow('needs cellLevel');
  await expect(engine.createSorter(curve, { maxCount: 1, cellLevel: 2, by: 'cells' })).rejects.toThrow(
    "by must be one of 'key', 'cell', got 'cells'",
  );
});

test('curveWgsl refuses what cannot start a name, and declares no binding', () => {
  const curve = createCurve({ dims: 3, bits: 10 });
  for (const prefix of ['', '2d_', '__a', 'a-b', 7])
    expect(() => curveWgsl(curve, { prefix })).toThrow('prefix must');
  for (const options of [null, 'my_'])
    expect(() => curveWgsl(curve, options)).toThrow('options must be an object');
  expect(curveWgsl(curve)).not.toContain('@binding');
});
