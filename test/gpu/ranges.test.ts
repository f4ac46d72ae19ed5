// Parts of buffers, the caller's own outputs, and commands that are submitted late.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { paramsBytes } from '../../src/gpu/passes/params.js';
import { PAGE_BYTES } from '../../src/gpu/resident/recording.js';
import { createCurve, encodeSync, reorder } from '../../src/node.js';
import { assertSame } from '../support/expected.js';
import { arena, COPY_DST, download, submit, upload } from '../support/gpu-buffers.js';
import { gpuEngine } from '../support/gpu-engine.js';
import { spiedEngine } from '../support/gpu-spy.js';
import { randomCells, randomPositions, randomWords } from '../support/random.js';

const engine = await gpuEngine();
const { device } = engine;

const curve = createCurve({ dims: 3, bits: 10 });
const maxCount = 700;
const positions = randomPositions(Float32Array, 3 * maxCount, 1, -5, 9);
const points = upload(device, positions);
const box = (min, max) => ({ min: [min, min, min], max: [max, max, max] });
const run = (recorder, input) => submit(device, (commands) => recorder.record(commands, input));
const wordsOf = (length, seed) => Uint32Array.from({ length }, randomWords(seed));

describe.each([[[5, 5, 5]], [[17, 17]], [[7, 7, 7, 7, 7]]])('on %j bits', (bits) => {
  const curve = createCurve({ bits, variant: 'morton' });
  const { dims, keyWords } = curve;

  test("an encoder and a decoder fill the caller's range, and not a word past the count", async () => {
    const encoder = await engine.createEncoder(curve, { maxCount, format: 'u32' });
    const decoder = await engine.createDecoder(curve, { maxCount });
    for (const count of [1, 2, 3, 4, 513, 514, 515]) {
      const cells = randomCells(curve, count, count);
      const keys = encodeSync(curve, cells);
      // With room to spare the vector kernel runs; without it, mostly the scalar one.
      for (const room of [count, count + 9]) {
        const padded = (array, words) => Uint32Array.of(...array, ...wordsOf((room - count) * words));
        const inputs = arena(device, padded(cells, dims), padded(keys, keyWords), Uint32Array.of(count));
        const outputs = arena(device, wordsOf(room * keyWords), wordsOf(room * dims));
        await submit(device, (commands) => {
          encoder.record(commands, { points: inputs.ranges[0], keys: outputs.ranges[0], count });
          decoder.record(commands, {
            keys: inputs.ranges[1],
            cells: outputs.ranges[1],
            count: inputs.ranges[2],
          });
        });
        await outputs.check([keys, cells], `${count} in ${room}`);
      }
    }
  });

  test('input, output and count may lie in one buffer', async () => {
    const encoder = await engine.createEncoder(curve, { maxCount, format: 'u32' });
    const decoder = await engine.createDecoder(curve, { maxCount });
    const cells = randomCells(curve, 400);
    const { ranges, check } = arena(
      device,
      cells,
      wordsOf(400 * keyWords),
      wordsOf(400 * dims),
      Uint32Array.of(400),
    );
    await submit(device, (commands) => {
      encoder.record(commands, { points: ranges[0], keys: ranges[1], count: ranges[3] });
      decoder.record(commands, { keys: ranges[1], cells: ranges[2], count: 400 });
    });
    await check({ 1: encodeSync(curve, cells), 2: cells });
  });
});

test('bounds are found within the range alone, and a count in a buffer is capped at the smallest range', async () => {
  const encoder = await engine.createEncoder(curve, { maxCount });
  const { ranges, check } = arena(device, positions.subarray(0, 300), wordsOf(200), wordsOf(37));
  const count = upload(device, Uint32Array.of(5000));
  await run(encoder, { points: ranges[0], keys: ranges[1], count });
  await run(encoder, { points: ranges[0], keys: ranges[2], count });
  await check({
    1: encodeSync(curve, positions.subarray(0, 300)),
    2: encodeSync(curve, positions.subarray(0, 111)),
  });
});

test("a pass's own buffer may be named as its output, and is left alone when another is", async () => {
  const encoder = await engine.createEncoder(curve, { maxCount });
  await run(encoder, { points, keys: encoder.keys });
  await run(encoder, { points, keys: upload(device, maxCount), bounds: box(0, 1) });
  assertSame(await download(device, encoder.keys, maxCount), encodeSync(curve, positions));
});

test('ranges that come again are not bound again', async () => {
  const { engine: watched, spy } = await spiedEngine(device);
  const encoder = await watched.createEncoder(curve, { maxCount, bounds: box(-5, 9) });
  const keys = upload(device, 64);
  spy.calls = {};
  for (const offset of [0, 768, 0, 768]) {
    await run(encoder, { points: { buffer: points, offset }, keys: { buffer: keys }, count: 64 });
    const expected = encodeSync(curve, positions.subarray(offset / 4, offset / 4 + 192), {
      bounds: box(-5, 9),
    });
    assertSame(await download(device, keys), expected);
  }
  expect(spy.calls).toEqual({ createBindGroup: 2, writeBuffer: 1 });
});

describe('a gather', () => {
  test('takes ranges of separate buffers, and of one', async () => {
    const gather = await engine.createGather({ maxCount, strides: [3, 4] });
    const order = wordsOf(101).map((word) => word % 150);
    const sources = [wordsOf(450, 2), wordsOf(600, 3)];
    const expected = sources.map((source, i) => reorder(source, order, { stride: 3 + i }));
    const { ranges, check } = arena(device, order, ...sources, wordsOf(303), wordsOf(404));
    const apart = arena(device, wordsOf(303), wordsOf(404));
    for (const targets of [apart.ranges, ranges.slice(3)])
      await run(gather, { order: ranges[0], sources: ranges.slice(1, 3), targets, count: 101 });
    await apart.check(expected);
    await check({ 3: expected[0], 4: expected[1] });
  });

  test('may read its order as a source', async () => {
    const gather = await engine.createGather({ maxCount: 3, strides: [1] });
    const [order, target] = [upload(device, Uint32Array.of(1, 2, 0)), upload(device, 3)];
    await run(gather, { order, sources: [order], targets: [target] });
    assertSame(await download(device, target), [2, 0, 1]);
  });

  const limits = { maxStorageBufferBindingSize: 2 ** 14 };

  test.each([3, 4])('reads all of a source of stride %i that is larger than a binding', async (stride) => {
    const { engine: small } = await spiedEngine(device, { limits });
    const records = 9001;
    const source = wordsOf(records * stride);
    const gather = await small.createGather({ maxCount: 500, strides: [stride] });
    const [range] = arena(device, source).ranges;
    for (let start = 0; start < records; start += 500) {
      const order = Uint32Array.from({ length: 500 }, (_, i) => ((start + i) * 7919) % records);
      const target = upload(device, 500 * stride);
      await run(gather, { order: upload(device, order), sources: [range], targets: [target] });
      assertSame(await download(device, target), reorder(source, order, { stride }));
    }
  });

  test('refuses a source of too many bindings', async () => {
    const { engine: small } = await spiedEngine(device, { limits });
    const gather = await small.createGather({ maxCount: 1, strides: [1] });
    const input = {
      order: upload(device, 1),
      sources: [upload(device, 2 ** 18 + 1)],
      targets: [upload(device, 1)],
    };
    await expect(run(gather, input)).rejects.toThrow(
      'sources[0] has 1048580 bytes, but this device can gather from at most 1048576',
    );
  });

  test('leaves a record as it is where the order is past the source', async () => {
    const gather = await engine.createGather({ maxCount: 4, strides: [3] });
    // Three times the last entry wraps round to 2.
    const order = upload(device, Uint32Array.of(4, 1, 0xffffffff, 0x55555556));
    const target = upload(device, new Uint32Array(12).fill(99));
    await run(gather, {
      order,
      sources: [
        upload(
          device,
          Uint32Array.from({ length: 14 }, (_, i) => i),
        ),
      ],
      targets: [target],
    });
    assertSame(
      await download(device, target),
      new Uint32Array(12).fill(99).fill(3, 3, 4).with(4, 4).with(5, 5),
    );
  });
});

test('one command encoder takes any number of calls, and destroy() frees what held their bounds', async () => {
  const { engine: watched, spy } = await spiedEngine(device);
  const [encoder, idle] = await Promise.all([1, 2].map(() => watched.createEncoder(curve, { maxCount: 1 })));
  const perPass = spy.live.size / 2;
  const boundsAt = (call) => box(-6, 10 + call / 200);
  const step = 64;
  const expected = Array.from(
    { length: Math.ceil((1.1 * PAGE_BYTES) / paramsBytes(3) / step) },
    (_, i) => encodeSync(curve, positions.subarray(0, 3), { bounds: boundsAt(i * step) })[0],
  );
  const keys = upload(device, expected.length);
  const recordAll = (pass) => (commands) => {
    for (let call = 0; call < step * expected.length; call++) {
      pass.record(commands, { points, count: Number(call % step === 0), bounds: boundsAt(call) });
      if (call % step === 0) commands.copyBufferToBuffer(pass.keys, 0, keys, (4 * call) / step, 4);
    }
  };
  await submit(device, recordAll(encoder));
  assertSame(await download(device, keys), expected);
  recordAll(idle)(device.createCommandEncoder());
  encoder.destroy();
  expect(spy.live.size).toBe(perPass + 1);
  watched.destroy();
  expect(spy.live.size).toBe(0);
});

test('a bad range is refused with its cause, and leaves the command encoder usable', async () => {
  const encoder = await engine.createEncoder(curve, { maxCount });
  const decoder = await engine.createDecoder(curve, { maxCount });
  const gather = await engine.createGather({ maxCount, strides: [1] });
  const buffer = upload(device, 1024);
  const part = (offset, size) => ({ buffer, offset, size });
  await submit(device, (commands) => {
    for (const [recorder, input, message] of [
      [encoder, { points: part(4) }, /^points.offset must be a multiple of \d+ bytes .*, got 4$/],
      [encoder, { points: part(-256) }, 'points.offset must be an integer from 0 to 4096, got -256'],
      [encoder, { points: part(4352) }, 'points.offset must be an integer from 0 to 4096, got 4352'],
      [encoder, { points: part(256, '12') }, "points.size must be an integer of 0 or more, got '12'"],
      [encoder, { points: part(256, 4096) }, 'points ends at byte 4352, but its buffer has 4096 bytes'],
      [
        encoder,
        { points: part(256, 116) },
        'the points range is too small: it has 116 bytes, and count 10 needs 120',
      ],
      [encoder, { points: { buffer: positions } }, 'points.buffer must be a GPUBuffer, got Float32Array'],
      [
        encoder,
        { points, keys: part(0, 36) },
        'the keys range is too small: it has 36 bytes, and count 10 needs 40',
      ],
      [encoder, { points, keys: new Uint32Array(10) }, 'keys must be a GPUBuffer, got Uint32Array'],
      [encoder, { points, keys: null }, 'keys must be a GPUBuffer, got null'],
      [
        encoder,
        { points, keys: upload(device, 10, COPY_DST) },
        'the keys buffer lacks the usage flag STORAGE',
      ],
      [encoder, { points, keys: points }, 'keys is also another buffer of this call'],
      [encoder, { points: part(0), keys: part(512, 256) }, 'it shares bytes 512 to 768 with points'],
      [encoder, { points, keys: encoder.bounds, count: 1 }, 'keys is also an output of this pass'],
      [encoder, { points: { buffer: encoder.keys }, keys: buffer }, 'points is also an output of this pass'],
      [encoder, { points, count: part(8, 2) }, 'has no u32 at byte 8'],
      [encoder, { points, count: Uint32Array.of(2) }, 'count must be a GPUBuffer, got Uint32Array'],
      [decoder, { keys: part(0, 260), cells: part(256) }, 'cells is also another buffer of this call'],
      [gather, { order: part(0, 512), sources: [points], targets: [part(256)] }, 'with order'],
      [gather, { order: part(0, 40), sources: [part(0, 40)], targets: [part(256)] }, 'with sources[0]'],
    ]) {
      expect.soft(() => recorder.record(commands, { count: 10, ...input }), String(message)).toThrow(message);
    }
    encoder.record(commands, { points: part(4096), keys: part(4096, 0), count: 0 });
    encoder.record(commands, { points });
  });
  assertSame(await download(device, encoder.keys, maxCount), encodeSync(curve, positions));
});

test("a typo in the options gets one warning, and a program's own property none", async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const encoder = await engine.createEncoder(curve, { maxCount, strides: 4, name: 'mine' });
  const decoder = await engine.createDecoder(curve, { maxCount, kernal: 'loop' });
  // The warning comes before any kernel is compiled.
  await expect(engine.createSorter(curve, { maxCount: -1, celllevel: 2 })).rejects.toThrow('maxCount');
  await engine.createGather({ maxCount, strides: [3], offset: 1 });
  for (const _ of [1, 2]) {
    await run(encoder, { points, offset: 3, frame: 7 });
    await run(encoder, { points: { buffer: points, byteOffset: 256, label: 'mine' } });
    await run(decoder, { keys: encoder.keys, cuont: 1 });
  }
  expect(warn.mock.calls.flat()).toEqual(
    [
      "createEncoder ignores 'strides'; did you mean 'stride'?",
      "createDecoder ignores 'kernal'; did you mean 'kernel'?",
      "createSorter ignores 'celllevel'; did you mean 'cellLevel'?",
      "createGather ignores 'offset'",
      "record ignores 'offset'",
      "points ignores 'byteOffset'; did you mean 'offset'?",
      "record ignores 'cuont'; did you mean 'count'?",
    ].map((text) => expect.stringContaining(text)),
  );
  assertSame(await download(device, encoder.keys, maxCount), encodeSync(curve, positions));
});
