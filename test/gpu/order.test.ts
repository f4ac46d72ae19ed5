import fc from 'fast-check';
import { expect, test } from 'vitest';
import { spatialOrder } from '../../src/node.js';
import { defaultDevice, spiedEngine } from '../support/gpu-spy.js';
import { orderCases } from '../support/orders.js';

test("engine.spatialOrder sorts on the GPU, and gives the CPU's order", async () => {
  const { engine, spy } = await spiedEngine(await defaultDevice());
  await fc.assert(
    fc.asyncProperty(
      orderCases(6000).filter(({ positions, options }) => positions.length > 1000 && options.dims < 5),
      async ({ positions, options }) => {
        spy.calls.dispatchWorkgroups = 0;
        const order = await engine.spatialOrder(positions, options);
        expect(spy.calls.dispatchWorkgroups).toBeGreaterThan(0);
        expect(order).toEqual(spatialOrder(positions, options));
      },
    ),
    { numRuns: 6 },
  );
});
