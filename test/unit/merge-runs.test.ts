import { tmpdir } from 'node:os';
import { expect, onTestFinished, test } from 'vitest';
import { recordCodec } from '../../src/cli/sort/entries.js';
import { mergeRuns } from '../../src/cli/sort/merge.js';
import { SortQueue } from '../../src/cli/sort/queue.js';
import { Runs } from '../../src/cli/sort/runs.js';
import { Store } from '../../src/cli/store.js';
import { createCurve, createEngine, sortSync } from '../../src/index.js';
import { assertSame } from '../support/expected.js';
import { randomWords } from '../support/random.js';

// Only a very large file takes the command through several rounds of merging, or past a run's first front.
test.each([
  { name: 'in rounds of four runs', count: 3000, runBytes: 12 * 130, memory: 200_000, values: 9 },
  {
    name: 'in one round, of long runs with few keys',
    count: 400_000,
    runBytes: 12 * 150_000,
    memory: 2 ** 20,
    values: 3,
  },
])('a merge $name is a stable sort', async ({ count, runBytes, memory, values }) => {
  const next = randomWords(1);
  // x, y and a serial number.
  const records = new Float32Array(3 * count).map((_, i) =>
    i % 3 === 2 ? (i - 2) / 3 : i % 100 === 0 ? Number.NaN : next() % values,
  );
  const fields = [0, 4].map((at) => ({ type: 'float32', at, scale: 1, shift: 0 }));
  const codec = recordCodec({ length: 12, little: true, fields });
  const curve = createCurve({ bits: [20, 20], variant: 'morton' });
  const options = { bounds: { min: [0, 0], max: [values - 1, values - 1] }, invalid: 'last' };
  const store = new Store(records.byteLength / 2, tmpdir());
  onTestFinished(() => store.close());

  const runs = new Runs(undefined, store, codec, runBytes);
  await runs.add({ stored: { bytes: new Uint8Array(records.buffer) } });
  await runs.cut();
  const queue = new SortQueue(await createEngine({ backend: 'cpu' }), false, codec, { curve, options });
  const blocks = [];
  for await (const bytes of await mergeRuns(await runs.sort(queue), queue, store, memory))
    blocks.push(Buffer.from(bytes));

  const sorted = new Float32Array(new Uint8Array(Buffer.concat(blocks)).buffer);
  const { order } = sortSync(curve, Float64Array.from(records), { ...options, stride: 3 });
  assertSame(
    sorted.filter((_, i) => i % 3 === 2),
    order,
  );
  expect(store.spilled > records.byteLength).toBe(count === 3000);
});
