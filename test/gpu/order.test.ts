import fc from 'fast-check';
import { expect, test } from 'vitest';
import { detailOrder, spatialOrder, thin } from '../../src/node.js';
import { defaultDevice, spiedEngine } from '../support/gpu-spy.js';
import { orderCases } from '../support/orders.js';

test("an engine sorts its orders on the GPU, and gives the CPU's results", async () => {
  const { engine, spy } = await spiedEngine(await defaultDevice());
  await fc.assert(
    fc.asyncProperty(
      orderCases(6000).filter(({ positions, options }) => positions.length > 1000 && options.dims < 5),
      async ({ positions, options }) => {
        spy.calls.dispatchWorkgroups = 0;
        const order = await engine.spatialOrder(positions, options);
        expect(spy.calls.dispatchWorkgroups).toBeGreaterThan(0);
        expect(order).toEqual(spatialOrder(positions, options));
        const { chunk: _, ...plain } = options;
        expect(await engine.detailOrder(positions, plain)).toEqual(detailOrder(positions, plain));
        expect(await engine.thin(positions, { ...plain, cell: 0.1 })).toEqual(
          thin(positions, { ...plain, cell: 0.1 }),
        );
      },
    ),
    { numRuns: 4 },
  );
});
