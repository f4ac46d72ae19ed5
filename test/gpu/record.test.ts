// Data that stays on the GPU.
import { describe, expect, test } from 'vitest';
import { TILE_SIZE } from '../../src/gpu/passes/radix-sort.js';
import { createCurve, createEngine, encodeSync, reorder, sortSync } from '../../src/node.js';
import { assertSame, expectedKeys } from '../support/expected.js';
import { COPY_DST, COPY_SRC, download, STORAGE, submit, upload } from '../support/gpu-buffers.js';
import { gpuEngine } from '../support/gpu-engine.js';
import { SMALL_LIMITS, spiedEngine } from '../support/gpu-spy.js';
import { strided } from '../support/layouts.js';
import { randomCells, randomPositions, randomWords } from '../support/random.js';
import { assertSameSort } from '../support/sorted.js';

const engine = await gpuEngine();
const { device } = engine;

const curve = createCurve({ dims: 3, bits: 10 });
const maxCount = TILE_SIZE + 100;
const positions = randomPositions(Float32Array, 3 * maxCount, 1, -5, 9);
const points = upload(device, positions);
const firstPoints = (count) => positions.subarray(0, 3 * count);
const box = (min, max) => ({ min: [min, min, min], max: [max, max, max] });

const run = (recorder, input) => submit(device, (commands) => recorder.record(commands, input));
const invalidCountOf = async (recorder) => (await download(device, recorder.invalidCount, 1))[0];

async function sortedBy(sorter, count, keyWords = 1) {
  return {
    order: await download(device, sorter.order, count),
    keys: await download(device, sorter.keys, count * keyWords),
  };
}

describe('a sorter', () => {
  test.each([10, 21])('of %i bits an axis follows a count that changes every frame', async (bits) => {
    const curve = createCurve({ dims: 3, bits });
    const sorter = await engine.createSorter(curve, { maxCount });
    for (const count of [undefined, 1, TILE_SIZE, 0, 77, TILE_SIZE + 1]) {
      await run(sorter, { points, count });
      const expected = sortSync(curve, firstPoints(count ?? maxCount));
      assertSameSort(await sortedBy(sorter, count ?? maxCount, curve.keyWords), expected, `count ${count}`);
    }
  });

  test('takes its count from a buffer, capped at maxCount and at what the points buffer holds', async () => {
    const sorter = await engine.createSorter(curve, { maxCount: TILE_SIZE + 50 });
    const counts = upload(device, Uint32Array.of(300, TILE_SIZE + 1, 0, 0xffffffff), COPY_SRC | COPY_DST);
    const few = upload(device, firstPoints(9));
    for (const [input, expected] of [
      [{ points, count: counts }, 300],
      [{ points, count: { buffer: counts, offset: 4 } }, TILE_SIZE + 1],
      [{ points, count: { buffer: counts, offset: 8 } }, 0],
      [{ points, count: { buffer: counts, offset: 12 } }, TILE_SIZE + 50],
      [{ points: few, count: counts }, 9],
    ]) {
      await run(sorter, input);
      assertSameSort(await sortedBy(sorter, expected), sortSync(curve, firstPoints(expected)), `${expected}`);
    }
  });

  test('sees a count that an earlier command of the same frame wrote', async () => {
    const sorter = await engine.createSorter(curve, { maxCount });
    const [source, count] = [upload(device, Uint32Array.of(123)), upload(device, 1)];
    await submit(device, (commands) => {
      commands.copyBufferToBuffer(source, 0, count, 0, 4);
      sorter.record(commands, { points, count });
    });
    assertSameSort(await sortedBy(sorter, 123), sortSync(curve, firstPoints(123)));
  });

  test.each(['uniform', 'stretch'])(
    "gives the CPU's keys with fit %s for fixed, changing and found bounds",
    async (fit) => {
      const bounds = { min: [-5, -1, 0.1], max: [9, 2, 30] };
      const fixed = await engine.createSorter(curve, { maxCount, fit, bounds });
      const free = await engine.createSorter(curve, { maxCount, fit });
      for (const [sorter, given, used] of [
        [fixed, undefined, bounds],
        [fixed, box(0, 1), box(0, 1)],
        [fixed, undefined, bounds],
        [free, box(-3e38, 3e38), box(-3e38, 3e38)],
        [free, undefined, undefined],
        [free, bounds, bounds],
      ]) {
        await run(sorter, { points, bounds: given });
        assertSameSort(await sortedBy(sorter, maxCount), sortSync(curve, positions, { fit, bounds: used }));
      }
    },
  );

  test('keeps the parameters of each record call in one command encoder', async () => {
    const sorter = await engine.createSorter(curve, { maxCount });
    const calls = [{ count: 500, bounds: box(0, 1) }, { count: maxCount }, { count: 9, bounds: box(-9, 9) }];
    const copies = calls.map(({ count }) => upload(device, count));
    await submit(device, (commands) => {
      for (const [i, call] of calls.entries()) {
        sorter.record(commands, { points, ...call });
        commands.copyBufferToBuffer(sorter.order, 0, copies[i], 0, 4 * call.count);
      }
    });
    for (const [i, { count, bounds }] of calls.entries()) {
      assertSame(await download(device, copies[i]), sortSync(curve, firstPoints(count), { bounds }).order);
    }
  });

  test('puts invalid points last and counts them afresh each frame', async () => {
    const sorter = await engine.createSorter(curve, { maxCount });
    const spoilt = positions.slice();
    [spoilt[0], spoilt[3 * 50 + 1], spoilt[3 * TILE_SIZE + 2]] = [NaN, Infinity, -Infinity];
    const spoiltPoints = upload(device, spoilt);
    for (const [count, invalid] of [
      [maxCount, 3],
      [51, 2],
      [50, 1],
      [0, 0],
    ]) {
      await run(sorter, { points: spoiltPoints, count });
      expect(await invalidCountOf(sorter)).toBe(invalid);
      assertSameSort(
        await sortedBy(sorter, count),
        sortSync(curve, spoilt.subarray(0, 3 * count), { invalid: 'last' }),
      );
    }
  });

  test('takes cells, and puts those off the grid last', async () => {
    const sorter = await engine.createSorter(curve, { maxCount, format: 'u32' });
    const cells = randomCells(curve, maxCount);
    cells.set([1024, 0, 0, ...curve.point(2 ** 30 - 1), 0, 0, 0xffffffff]);
    await run(sorter, { points: upload(device, cells) });
    const sorted = await sortedBy(sorter, maxCount);
    assertSameSort(sorted, sortSync(curve, cells, { invalid: 'last' }));
    expect([...sorted.order.subarray(-3)]).toEqual([1, 0, 2]);
  });
});

describe('an encoder', () => {
  test.each([
    ['packed xyz', {}],
    ['packed xyz after a header', { offset: 5 }],
    ['vec4', { stride: 4 }],
    ['the end of a vec4', { stride: 4, offset: 1 }],
    ['a field of a struct', { stride: 11, offset: 6 }],
  ])('reads %s from buffers that end with the last coordinate', async (_, layout) => {
    const encoder = await engine.createEncoder(curve, { maxCount, ...layout });
    for (const count of [1, 2, 3, 4, 5, 6, 7, 8, 513, 514, 515]) {
      await run(encoder, { points: upload(device, strided(firstPoints(count), 3, layout)), count });
      assertSame(
        await download(device, encoder.keys, count),
        encodeSync(curve, firstPoints(count)),
        `${count} keys`,
      );
      expect(await invalidCountOf(encoder)).toBe(0);
    }
  });

  test('reads a buffer that is no whole number of words', async () => {
    const encoder = await engine.createEncoder(curve, { maxCount: 3 });
    const buffer = device.createBuffer({ size: 38, usage: STORAGE | COPY_DST });
    device.queue.writeBuffer(buffer, 0, firstPoints(3));
    await run(encoder, { points: buffer });
    assertSame(await download(device, encoder.keys, 3), encodeSync(curve, firstPoints(3)));
  });
});

describe('a decoder', () => {
  test.each([[[10, 10, 10]], [[32, 32, 12]], [[13, 13, 13, 13, 13]]])(
    'undoes an encoder on %j in the same frame',
    async (bits) => {
      const curve = createCurve({ bits });
      const encoder = await engine.createEncoder(curve, { maxCount, format: 'u32' });
      const decoder = await engine.createDecoder(curve, { maxCount });
      const cells = randomCells(curve, maxCount);
      await submit(device, (commands) => {
        encoder.record(commands, { points: upload(device, cells) });
        decoder.record(commands, { keys: encoder.keys });
      });
      assertSame(await download(device, decoder.cells, cells.length), cells);

      for (const count of [1, 2, 3, 7]) {
        const few = randomCells(curve, count, count);
        const keys = expectedKeys(curve, few);
        keys[keys.length - 1] |= 1 << 31;
        await run(decoder, { keys: upload(device, keys), count: upload(device, Uint32Array.of(count)) });
        assertSame(await download(device, decoder.cells, few.length), few, 'cells of a key with a stray bit');
        expect(await invalidCountOf(decoder)).toBe(1);
      }
    },
  );
});

describe('a gather', () => {
  test('reorders any number of buffers of any stride, and writes nothing past its count', async () => {
    const strides = [1, 2, 3, 4, 6, 8, 13];
    const gather = await engine.createGather({ maxCount, strides });
    const arrays = strides.map((stride) =>
      Uint32Array.from({ length: stride * maxCount }, randomWords(stride)),
    );
    const sources = arrays.map((array) => upload(device, array));
    for (const [count, given] of [
      [maxCount],
      [0, 0],
      [129, 129],
      [300, upload(device, Uint32Array.of(300))],
    ]) {
      const { order } = sortSync(curve, positions);
      const targets = arrays.map(({ length }) => upload(device, length));
      await run(gather, { order: upload(device, order), sources, targets, count: given });
      for (const [i, stride] of strides.entries()) {
        const expected = reorder(arrays[i], order).fill(0, count * stride);
        assertSame(await download(device, targets[i]), expected, `stride ${stride}, count ${count}`);
      }
    }
  });
});

describe('record', () => {
  test('makes no buffer or pipeline, reads nothing back, and binds a buffer once', async () => {
    const { engine: watched, spy } = await spiedEngine(device);
    const sorter = await watched.createSorter(curve, { maxCount, cellLevel: 2 });
    const decoder = await watched.createDecoder(curve, { maxCount });
    const gather = await watched.createGather({ maxCount, strides: [3] });
    const target = upload(device, 3 * maxCount);
    const frame = (count) =>
      submit(device, (commands) => {
        expect(sorter.record(commands, { points, count })).toBeUndefined();
        decoder.record(commands, { keys: sorter.keys, count });
        gather.record(commands, { order: sorter.order, sources: [points], targets: [target], count });
      });
    spy.calls = {};
    await frame(10);
    expect(Object.keys(spy.calls).sort()).toEqual(['createBindGroup', 'writeBuffer']);
    spy.calls = {};
    await frame(200);
    expect(Object.keys(spy.calls)).toEqual(['writeBuffer']);
    assertSame(
      await download(device, target, 600, Float32Array),
      reorder(firstPoints(200), sortSync(curve, firstPoints(200)).order),
    );

    for (const recorder of [sorter, decoder, gather]) recorder.destroy();
    expect(spy.live.size).toBe(0);
  });

  test('folds its dispatches into rows on a device with few workgroups a dimension', async () => {
    const limits = { maxComputeWorkgroupsPerDimension: SMALL_LIMITS.maxComputeWorkgroupsPerDimension };
    const { engine: narrow, spy } = await spiedEngine(device, { limits });
    const [wide, count] = [createCurve({ dims: 3, bits: 11 }), 21_001];
    const many = randomPositions(Float32Array, 3 * count);
    const sorter = await narrow.createSorter(wide, { maxCount: count, cellLevel: 0 });
    await submit(spy.device, (commands) => sorter.record(commands, { points: upload(device, many) }));
    assertSameSort(await sortedBy(sorter, count, 2), sortSync(wide, many));
    assertSame(await download(device, sorter.cellTable), [0, count]);
  });

  test('works with a maxCount of 0', async () => {
    const sorter = await engine.createSorter(curve, { maxCount: 0, cellLevel: 0 });
    await run(sorter, { points: upload(device, 0) });
    assertSame(await download(device, sorter.cellTable), [0, 0]);
  });

  test('says what is wrong with its arguments, and leaves the command encoder usable', async () => {
    const sorter = await engine.createSorter(curve, { maxCount });
    const cellEncoder = await engine.createEncoder(curve, { maxCount, format: 'u32' });
    const decoder = await engine.createDecoder(curve, { maxCount });
    const gather = await engine.createGather({ maxCount, strides: [3] });
    const [tiny, unbindable] = [upload(device, 5), upload(device, 3 * maxCount, COPY_DST)];
    const { order } = sorter;
    await submit(device, (commands) => {
      for (const [recorder, input, message] of [
        [sorter, undefined, 'points must be a GPUBuffer, got undefined'],
        [sorter, { points: positions }, 'points must be a GPUBuffer, got Float32Array'],
        [sorter, { points: unbindable }, 'the points buffer lacks the usage flag STORAGE'],
        [
          sorter,
          { points: tiny, count: 2 },
          'the points buffer is too small: it has 20 bytes, and count 2 needs 24',
        ],
        [sorter, { points, count: maxCount + 1 }, `count is ${maxCount + 1}, above maxCount`],
        [sorter, { points, count: -1 }, 'count must be an integer'],
        [sorter, { points, count: 1.5 }, 'count must be an integer'],
        [sorter, { points, count: null }, 'count must be an integer'],
        [sorter, { points, count: Uint32Array.of(1) }, 'count must be a GPUBuffer, got Uint32Array'],
        [sorter, { points, count: unbindable }, 'the count buffer lacks the usage flag COPY_SRC'],
        [sorter, { points, count: { buffer: tiny, offset: 2 } }, 'has no u32 at byte 2'],
        [sorter, { points, count: { buffer: tiny, offset: 20 } }, 'has no u32 at byte 20'],
        [sorter, { points, bounds: box(1, 0) }, 'bounds.min[0] is 1, above'],
        [sorter, { points: sorter.bounds, count: 1 }, 'points is also an output'],
        [cellEncoder, { points, bounds: box(0, 1) }, 'take no bounds'],
        [cellEncoder, { points: cellEncoder.keys, count: 1 }, 'points is also an output'],
        [decoder, { keys: tiny }, 'the keys buffer is too small'],
        [decoder, { keys: decoder.cells }, 'keys is also an output'],
        [decoder, { keys: decoder.invalidCount, count: 1 }, 'keys is also an output'],
        [gather, { order, sources: [points], targets: [] }, 'targets must list 1 buffers'],
        [gather, { order, sources: [points], targets: [tiny] }, 'the targets[0] buffer is too small'],
        [
          gather,
          { order, sources: [unbindable], targets: [points] },
          'sources[0] buffer lacks the usage flag',
        ],
        [gather, { order, sources: [points], targets: [points] }, 'targets[0] is also another buffer'],
      ]) {
        expect.soft(() => recorder.record(commands, input), message).toThrow(message);
      }
      expect(() => sorter.record({ points })).toThrow('record takes a GPUCommandEncoder first');
      sorter.record(commands, { points, count: 40 });
    });
    assertSameSort(await sortedBy(sorter, 40), sortSync(curve, firstPoints(40)));
  });

  test('is refused once the recorder or its engine is destroyed', async () => {
    const { engine: borrowing, spy } = await spiedEngine(device);
    const [first, second] = await Promise.all([1, 2].map(() => borrowing.createEncoder(curve, { maxCount })));
    first[Symbol.dispose]();
    await expect(run(first, { points })).rejects.toThrow('after destroy()');
    await run(second, { points });
    borrowing.destroy();
    await expect(run(second, { points })).rejects.toThrow('the engine was destroyed');
    expect(spy.live.size).toBe(0);
  });
});

test('bad options are refused with their cause, before any buffer is made', async () => {
  const { engine: small, spy } = await spiedEngine(device, { limits: SMALL_LIMITS });
  for (const [create, message] of [
    [() => small.createSorter(curve), 'options must be an object with maxCount'],
    [() => small.createSorter({ maxCount }), 'curve must come from createCurve'],
    [() => small.createSorter(curve, {}), 'maxCount must be an integer'],
    [() => small.createSorter(curve, { maxCount: 6000 }), 'maxCount 6000 needs a buffer of 72000 bytes'],
    [
      () => small.createSorter(curve, { maxCount, cellLevel: 11 }),
      'cellLevel must be an integer from 0 to 10',
    ],
    [
      () => small.createSorter(curve, { maxCount, cellLevel: 5 }),
      'cellLevel 5 needs a buffer of 262144 bytes',
    ],
    [() => small.createEncoder(curve, { maxCount, stride: 2 }), 'stride must be an integer of 3 or more'],
    [() => small.createEncoder(curve, { maxCount: 1, stride: 2 ** 32 }), 'stride'],
    [() => small.createEncoder(curve, { maxCount: 0, offset: 2 ** 32 }), 'offset'],
    [() => small.createEncoder(curve, { maxCount, format: 'f64' }), "format must be one of 'f32', 'u32'"],
    [() => small.createEncoder(curve, { maxCount, fit: 'gis' }), "fit 'gis' needs f64"],
    [() => small.createEncoder(curve, { maxCount, kernel: 'circuit' }), "it has 'table', 'loop'"],
    [() => small.createEncoder(curve, { maxCount, bounds: { min: [0], max: [1] } }), 'bounds.min has 1 axes'],
    [() => small.createDecoder(curve, { maxCount: 6000 }), 'maxCount 6000 needs a buffer'],
    [() => small.createGather({ maxCount }), 'strides must list'],
    [() => small.createGather({ maxCount, strides: [3, 0] }), 'strides[1] must be an integer'],
    [() => small.createGather({ maxCount: 0, strides: [2 ** 40] }), 'strides[0] must be an integer'],
  ]) {
    await expect.soft(create(), message).rejects.toThrow(message);
  }
  expect(spy.calls).toEqual({});
  const cpu = await createEngine({ backend: 'cpu' });
  await expect(cpu.createSorter(curve, { maxCount })).rejects.toThrow('this needs a GPU');
});
