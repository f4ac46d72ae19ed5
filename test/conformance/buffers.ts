// Hosts differ in how they validate several bindings of one buffer, and in what keeps a buffer alive.
import { encodeSync, reorder, sortSync } from '../../src/index.js';
import { assertSame } from '../support/expected.js';
import { arena, download, submit, upload } from '../support/gpu-buffers.js';
import { randomPositions } from '../support/random.js';
import { equalCurve } from './check.js';

const curve = equalCurve(3, 10);
const count = 301;
const positions = randomPositions(Float32Array, 3 * count, 1, -5, 9);
const box = (min, max) => ({ min: [min, min, min], max: [max, max, max] });

export const bufferCases = [
  {
    name: 'a sorter and a gather take their input, their count and their outputs in one buffer',
    async run(engine) {
      const { device } = engine;
      const sorter = await engine.createSorter(curve, { maxCount: 1000 });
      const gather = await engine.createGather({ maxCount: 1000, strides: [3] });
      const outputs = [1, 1, 3].map((words) => new Uint32Array(words * count));
      const { ranges, check } = arena(device, ...outputs, positions, Uint32Array.of(count));
      const [keys, order, target, points, counter] = ranges;
      await submit(device, (commands) => {
        sorter.record(commands, { points, keys, order, count: counter });
        gather.record(commands, { order, sources: [points], targets: [target], count: counter });
      });
      const sorted = sortSync(curve, positions);
      await check([sorted.keys, sorted.order, new Uint32Array(reorder(positions, sorted.order).buffer)]);
      for (const made of [sorter, gather]) made.destroy();
    },
  },
  {
    name: 'commands that are held keep their count and bounds through thousands of later calls',
    async run(engine) {
      const { device } = engine;
      const encoder = await engine.createEncoder(curve, { maxCount: 1000 });
      const points = upload(device, positions);
      const held = device.createCommandEncoder();
      encoder.record(held, { points, count, bounds: box(-5, 9) });
      const commands = held.finish();
      await submit(device, (later) => {
        for (let call = 0; call < 4000; call++)
          encoder.record(later, { points, count: 0, bounds: box(0, call) });
      });
      device.queue.submit([commands]);
      assertSame(
        await download(device, encoder.keys, count),
        encodeSync(curve, positions, { bounds: box(-5, 9) }),
      );
      encoder.destroy();
    },
  },
];
