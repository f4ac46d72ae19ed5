// Past the default limits on a dispatch and on a binding.
import { afterAll, expect, test } from 'vitest';
import { createCurve, createEngine, encodeSync, sortSync } from '../../src/node.js';
import { assertSame, expectedKeys } from '../support/expected.js';
import { download, submit, upload } from '../support/gpu-buffers.js';
import { driver, gpuEngine } from '../support/gpu-engine.js';
import { defaultDevice, spiedEngine } from '../support/gpu-spy.js';
import { randomCells, randomPositions } from '../support/random.js';
import { assertSameSort } from '../support/sorted.js';

/** One more than 65,535 workgroups of 256 take. */
const PAST_DISPATCH = 16_776_961;
/** The fewest packed xyz that pass 128 MiB. */
const PAST_BINDING = 11_184_811;
const MIB = 2 ** 20;

const device = await defaultDevice();
afterAll(() => device.destroy());
const roomy = await gpuEngine();
const cpu = await createEngine({ backend: 'cpu' });

const flat = createCurve({ dims: 2, bits: 16 });
const solid = createCurve({ dims: 3, bits: 10 });

test.each([
  [PAST_DISPATCH, flat],
  [PAST_BINDING, solid],
])('%i points are encoded and decoded on both backends', async (count, curve) => {
  const cells = randomCells(curve, count);
  const keys = encodeSync(curve, cells);
  assertSame(keys.subarray(-1000), expectedKeys(curve, cells.subarray(-1000 * curve.dims)));
  for (const engine of [(await spiedEngine(device)).engine, cpu]) {
    assertSame(await engine.encode(curve, cells), keys, `${engine.backend} keys`);
    assertSame(await engine.decode(curve, keys), cells, `${engine.backend} cells`);
  }
});

test('40 million 3D points go through a device with default limits in a few chunks of memory', async () => {
  expect(device.limits.maxStorageBufferBindingSize).toBe(128 * MIB);
  const { engine, spy } = await spiedEngine(device);
  const positions = randomPositions(Float32Array, 3 * 40e6);
  assertSame(await engine.encode(solid, positions), encodeSync(solid, positions));
  // Three chunks of points at 4 MiB, four of their keys at a third of that, and the table.
  expect(spy.peakBytes).toBeLessThan(18 * MIB);
});

test('one record call encodes, decodes and gathers 16,776,961 points', async () => {
  const { engine, spy } = await spiedEngine(device);
  const maxCount = PAST_DISPATCH;
  const positions = randomPositions(Float32Array, 2 * maxCount);
  positions[2 * maxCount - 1] = 1.5;
  const encoder = await engine.createEncoder(flat, { maxCount });
  const decoder = await engine.createDecoder(flat, { maxCount });
  const gather = await engine.createGather({ maxCount, strides: [1] });
  const order = upload(
    device,
    new Uint32Array(maxCount).map((_, i) => maxCount - 1 - i),
  );
  const [points, reversed] = [upload(device, positions), upload(device, maxCount)];
  await submit(spy.device, (commands) => {
    encoder.record(commands, { points });
    gather.record(commands, { order, sources: [encoder.keys], targets: [reversed] });
    decoder.record(commands, { keys: reversed });
  });
  const cells = await download(device, decoder.cells, 2 * maxCount);
  assertSame(encodeSync(flat, cells).reverse(), encodeSync(flat, positions));
  for (const buffer of [order, points, reversed]) buffer.destroy();
});

test('record takes as many packed xyz as a binding holds, and says so of one more', async () => {
  const { engine } = await spiedEngine(device);
  await expect(engine.createEncoder(solid, { maxCount: PAST_BINDING })).rejects.toThrow(
    'needs a buffer of 134217732 bytes, but this device binds at most 134217728',
  );
  // An engine's own device has the adapter's limits, and so may hold the one more.
  const isRoomy = roomy.device.limits.maxStorageBufferBindingSize > 128 * MIB;
  const maxCount = isRoomy ? PAST_BINDING : PAST_BINDING - 1;
  const positions = randomPositions(Float32Array, 3 * PAST_BINDING);
  const encoder = await roomy.createEncoder(solid, { maxCount });
  const points = upload(roomy.device, positions);
  await submit(roomy.device, (commands) => encoder.record(commands, { points }));
  assertSame(
    await download(roomy.device, encoder.keys, maxCount),
    encodeSync(solid, positions.subarray(0, 3 * maxCount)),
  );
  points.destroy();
  encoder.destroy();
});

// SwiftShader's barriers are too slow for a sort of this size.
if (driver !== 'swiftshader') {
  test.each([
    [PAST_DISPATCH, createCurve({ dims: 2, bits: 4 })],
    [PAST_BINDING, createCurve({ dims: 3, bits: 5 })],
  ])('%i points are sorted', async (count, curve) => {
    const { engine } = await spiedEngine(device);
    const positions = randomPositions(Float32Array, count * curve.dims);
    assertSameSort(await engine.sort(curve, positions), sortSync(curve, positions));
  });
}
