import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { SPAN, TILE_SIZE } from '../../src/gpu/passes/radix-sort.js';
import { createCurve, createEngine, sortSync } from '../../src/node.js';
import { assertSame } from '../support/expected.js';
import { download, submit, upload } from '../support/gpu-buffers.js';
import { driver, gpuEngine } from '../support/gpu-engine.js';
import { checkFloatSort, checkKeySort, expectedKeySort, keysInRuns, packWords } from '../support/key-runs.js';
import { randomCells, randomWords } from '../support/random.js';

const engine = await gpuEngine();
const { device } = engine;
/** SwiftShader is slow to compile and to run a sort, so it takes fewer cases. */
const isQuick = driver !== 'swiftshader';

const around = (...sizes) => sizes.flatMap((size) => [size - 1, size, size + 1]);
const EDGES = [1, 2, ...around(4, 32, 64, 128, 256, SPAN, 512, 2 * SPAN, 1024, TILE_SIZE, 2 * TILE_SIZE)];

async function check(keyBits, keys) {
  using sorter = await engine.createKeySorter({ maxCount: keys.length, keyBits });
  await checkKeySort(device, sorter, keyBits, keys);
}

test('keys of every width sort, and any bits above stay with them', async () => {
  const widths = isQuick
    ? [...Array.from({ length: 66 }, (_, i) => i + 1), 88, 89, 96, 1024]
    : [1, 8, 9, 24, 25, 32, 33, 56, 57, 64];
  for (const keyBits of widths) await check(keyBits, keysInRuns(keyBits, [5, 1, 2 * SPAN, 90, 2], keyBits));
});

// Each order has pipelines of its own, and the conformance cases take one of them to the other drivers.
if (isQuick) {
  test.each([false, true])(
    'floats sort with −0 equal to 0 and NaN last, with descending %s',
    async (descending) => {
      for (const count of [1, 2, 100, 2 * TILE_SIZE + 1]) await checkFloatSort(engine, count, descending);
    },
  );

  test('integers of any width sort descending, and ties keep their order', async () => {
    for (const keyBits of [1, 9, 24, 25, 32, 33, 64]) {
      const keys = keysInRuns(keyBits, [5, 1, 2 * SPAN, 90, 2], keyBits).concat(0n, -1n, 0n, -1n);
      using sorter = await engine.createKeySorter({ maxCount: keys.length, keyBits, descending: true });
      await checkKeySort(device, sorter, keyBits, keys, { descending: true });
    }
  });
}

// The largest sorts take other prefixes.
const MORE_SHAPES = [
  [32, 2 ** 24 + 1],
  [64, 2 ** 22 + 1],
  [96, 2 ** 15],
];

describe.each([[30, 2 ** 15], [63, 2 ** 15], ...(isQuick ? MORE_SHAPES : [])])(
  'keys of %i bits, with maxCount %i',
  async (keyBits, maxCount) => {
    const sorter = await engine.createKeySorter({ maxCount, keyBits });
    const checkRuns = (lengths, seed = 1) =>
      checkKeySort(device, sorter, keyBits, keysInRuns(keyBits, lengths, seed), {
        what: `runs of ${lengths}`,
      });

    test('sort in runs of ties at every threshold', () => checkRuns(EDGES));

    test('sort in runs that start and end on either side of a probe', async () => {
      // Each trio fills whole spans, so that the next starts on a probe again.
      const trios = around(SPAN).flatMap((before) =>
        around(SPAN, 2 * SPAN).flatMap((length) => [before, length, 4 * SPAN - before - length]),
      );
      await checkRuns(trios.slice(0, 27));
      if (isQuick) await checkRuns(trios.slice(27));
      for (const length of around(SPAN, 2 * SPAN)) await checkRuns([length]);
    });

    test('sort in any runs', async () => {
      const length = fc.oneof(fc.constantFrom(...EDGES.slice(0, -3)), fc.integer({ min: 1, max: 70 }));
      await fc.assert(
        fc.asyncProperty(fc.array(length, { minLength: 1, maxLength: 12 }), fc.nat(), checkRuns),
        {
          numRuns: isQuick ? 15 : 3,
        },
      );
    });

    test('that are all equal, or all the largest, keep their order', async () => {
      for (const key of [5n, 2n ** BigInt(keyBits) - 1n])
        await checkKeySort(device, sorter, keyBits, Array(TILE_SIZE + 7).fill(key));
    });
  },
);

// The most turns that the finish's loops can take, of which llvmpipe allows only so many.
test.each(isQuick ? [63, 1024] : [63])(
  '%i-bit keys in the longest short runs, tied down to their last byte, sort',
  (keyBits) => {
    const runOf = (i) => 2 * Math.floor(i / (2 * SPAN)) + Number(i % (2 * SPAN) > 0);
    const keyOf = (_, i) => (BigInt(runOf(i)) << BigInt(keyBits - 4)) | BigInt((i * 7919) % 251);
    return check(keyBits, Array.from({ length: 8 * SPAN }, keyOf));
  },
);

test('long runs of many rows, each of several tiles, sort', async () => {
  const count = 260 * TILE_SIZE;
  const next = randomWords(3);
  // Three long runs, and a tenth of the keys in short ones.
  const keys = Uint32Array.from({ length: count }, () =>
    next() % 10 ? (next() % 3) * 2 ** 27 + (next() % 999) : next(),
  );
  using sorter = await engine.createKeySorter({ maxCount: count, keyBits: 32 });
  await submit(device, (commands) => sorter.record(commands, { keys: upload(device, keys) }));
  const pairs = Float64Array.from(keys, (key, i) => key * 2 ** 20 + i).sort();
  assertSame(
    await download(device, sorter.order, count),
    pairs.map((pair) => pair % 2 ** 20),
  );
});

test('a count in a buffer may be anything from call to call', async () => {
  const keys = keysInRuns(40, [3 * SPAN, 9, 300]);
  using sorter = await engine.createKeySorter({ maxCount: keys.length, keyBits: 40 });
  const input = upload(device, packWords(40, keys));
  for (const given of [0xffffffff, 0, 1, 1400, 100]) {
    const count = Math.min(given, keys.length);
    const order = upload(device, new Uint32Array(keys.length).fill(7));
    await submit(device, (commands) =>
      sorter.record(commands, { keys: input, order, count: upload(device, Uint32Array.of(given)) }),
    );
    const expected = expectedKeySort(40, keys.slice(0, count)).order;
    assertSame(await download(device, order), [...expected, ...Array(keys.length - count).fill(7)]);
  }
});

test.each([8, 16, 30, 63])(
  '%i-bit keys and both outputs may share a buffer, and nothing else changes',
  async (keyBits) => {
    const keys = keysInRuns(keyBits, [2 * SPAN, 40, 1]);
    const words = packWords(keyBits, keys);
    const arena = new Uint32Array(3 * 2048).fill(7);
    arena.set(words, 2048);
    const buffer = upload(device, arena);
    const part = (third, length) => ({ buffer, offset: 8192 * third, size: 4 * length });
    using sorter = await engine.createKeySorter({ maxCount: keys.length, keyBits });
    const ranges = {
      sortedKeys: part(0, words.length),
      keys: part(1, words.length),
      order: part(2, keys.length),
    };
    await submit(device, (commands) => sorter.record(commands, ranges));
    const expected = expectedKeySort(keyBits, keys);
    arena.set(expected.keys);
    arena.set(expected.order, 4096);
    assertSame(await download(device, buffer), arena);
    for (const own of [sorter.keys, sorter.order])
      expect((await download(device, own)).some(Boolean)).toBe(false);
  },
);

test.each([8, 10, 21])("a sorter on 3 × %i fills the caller's outputs, and leaves its own", async (bits) => {
  const curve = createCurve({ dims: 3, bits });
  const count = 1001;
  const cells = randomCells(curve, count).fill(0xffffffff, -3);
  using sorter = await engine.createSorter(curve, { maxCount: count, format: 'u32', cellLevel: 0 });
  const [keys, order] = [upload(device, count * curve.keyWords), upload(device, count)];
  await submit(device, (commands) => sorter.record(commands, { points: upload(device, cells), keys, order }));
  const expected = sortSync(curve, cells, { invalid: 'last' });
  assertSame(await download(device, keys), expected.keys);
  assertSame(await download(device, order), expected.order);
  assertSame(await download(device, sorter.cellTable), [0, count - 1]);
  for (const own of [sorter.keys, sorter.order])
    expect((await download(device, own)).some(Boolean)).toBe(false);
});

test('bad options and buffers are refused by name', async () => {
  for (const [options, message] of [
    [undefined, 'createKeySorter takes an object of options'],
    [{ maxCount: 4 }, 'keyBits must be an integer from 1 to 1024, got undefined'],
    [{ maxCount: 4, keyBits: 0 }, 'keyBits must be'],
    [{ maxCount: 4, keyBits: 1025 }, 'keyBits must be'],
    [{ keyBits: 8 }, 'maxCount must be'],
    [{ maxCount: 4, format: 'f64' }, "format must be one of 'u32', 'f32', got 'f64'"],
    [{ maxCount: 4, format: 'f32', keyBits: 16 }, 'needs no keyBits, got 16'],
    [{ maxCount: 4, keyBits: 8, descending: 'yes' }, "descending must be true or false, got 'yes'"],
    [{ maxCount: 2 ** 31, keyBits: 8 }, 'this device binds at most'],
    [{ maxCount: 4, keyBits: 8, bits: 8 }, "no option 'bits'"],
  ]) {
    await expect(engine.createKeySorter(options)).rejects.toThrow(message);
  }
  using cpu = await createEngine({ backend: 'cpu' });
  await expect(cpu.createKeySorter({ maxCount: 4, keyBits: 8 })).rejects.toThrow('needs a GPU');

  using sorter = await engine.createKeySorter({ maxCount: 4, keyBits: 33 });
  const keys = upload(device, 8);
  for (const [input, message] of [
    [{}, 'keys must be a GPUBuffer'],
    [{ keys: upload(device, 7) }, 'the keys buffer is too small'],
    [{ keys, count: 5 }, 'above maxCount'],
    [{ keys, sortedKeys: keys }, 'sortedKeys is also'],
    [{ keys: sorter.keys }, 'is also'],
    [{ keys, timestampWrites: {} }, 'timestampWrites.querySet must be a GPUQuerySet'],
    [{ keys, values: keys }, "no option 'values'"],
  ]) {
    expect(() => sorter.record(device.createCommandEncoder(), input)).toThrow(message);
  }
  using empty = await engine.createKeySorter({ maxCount: 0, keyBits: 64 });
  await submit(device, (commands) => empty.record(commands, { keys }));
});
