// Faults that users of other libraries have met, and bad input: the same answer on both backends.
import { describe, expect, test } from 'vitest';
import { createCurve, createEngine, decodeSync, encodeSync, keyAt, sortSync } from '../../src/node.js';
import { assertSame, expectedKeys, packKeys } from '../support/expected.js';
import { gpuEngine } from '../support/gpu-engine.js';
import { SMALL_LIMITS, spiedEngine } from '../support/gpu-spy.js';
import { columnsOf } from '../support/layouts.js';
import { randomCells, randomPositions } from '../support/random.js';
import { assertSameSort } from '../support/sorted.js';

const engines = { gpu: await gpuEngine(), cpu: await createEngine({ backend: 'cpu' }) };
const curve = createCurve({ dims: 2, bits: 10 });
const wide = createCurve({ dims: 2, bits: 32 });
const FLOATS = [Float32Array, Float64Array];

describe.each(Object.entries(engines))('on the %s', (_, engine) => {
  const cellsOf = async (curve, points, options) => [
    ...(await engine.decode(curve, await engine.encode(curve, points, options))),
  ];

  test('keys past 2^31, 2^32 and 2^53 are exact', async () => {
    const keys = [31n, 32n, 53n, 63n].flatMap((power) => [-1n, 0n, 1n].map((step) => 2n ** power + step));
    const cells = await engine.decode(wide, packKeys(wide, keys));
    expect([...cells]).toEqual(keys.flatMap((key) => wide.point(key)));
    expect([...new BigUint64Array((await engine.encode(wide, cells)).buffer)]).toEqual(keys);
    expect(() => wide.point(2 ** 53)).toThrow('safe integer');
  });

  test.each(FLOATS.map((Type) => [Type.name, Type]))(
    'points of a %s on one line, or all equal, have cell 0 on the flat axes',
    async (_, Type) => {
      for (const fit of ['uniform', 'stretch']) {
        expect(await cellsOf(curve, Type.of(0, 7, 2, 7, 4, 7), { fit })).toEqual([0, 0, 512, 0, 1023, 0]);
        expect(await cellsOf(curve, Type.of(3, 7, 3, 7), { fit })).toEqual([0, 0, 0, 0]);
      }
    },
  );

  test.each(FLOATS.map((Type) => [Type.name, Type]))(
    'a NaN in a %s is an error or last, and never in the bounds',
    async (_, Type) => {
      const points = Type.of(0, 0, 1e6, NaN, 1, 1);
      await expect(engine.encode(curve, points)).rejects.toThrow('point 1, axis 1: got NaN');
      const keys = await engine.encode(curve, points, { invalid: 'last' });
      expect([...keys]).toEqual([0, 2 ** 20 - 1, Number(curve.index([1023, 1023]))]);
      expect([...(await engine.sort(curve, points, { invalid: 'last' })).order]).toEqual([0, 2, 1]);
    },
  );

  test('a cell off the grid is an error that names the point', async () => {
    for (const grid of [curve, wide]) {
      await expect(engine.encode(grid, Int32Array.of(0, 0, -1, 0))).rejects.toThrow(
        'point 1, axis 0: got -1',
      );
    }
    const oneBit = createCurve({ dims: 2, bits: 1 });
    await expect(engine.encode(oneBit, Uint32Array.of(0, 2))).rejects.toThrow('point 0, axis 1: got 2');
  });

  test.each([
    ['f32', Float32Array, Int32Array, 1],
    ['f64', Float64Array, BigInt64Array, 1n],
  ])('an %s position at max, or one float below, is in the top cell', async (_, Type, Bits, one) => {
    for (const max of [1, 0.3, 7, 1e-20, 123456.789, 3e38]) {
      const points = Type.of(max, max);
      const bounds = { min: [0, 0], max: [...points] };
      new Bits(points.buffer)[1] -= one;
      expect(await cellsOf(curve, points, { bounds, fit: 'stretch' })).toEqual([1023, 1023]);
      expect((await cellsOf(wide, points, { bounds, fit: 'stretch' }))[0]).toBe(2 ** 32 - 1);
    }
  });

  test.each([
    ['f32', Float32Array, 3e38],
    ['f64', Float64Array, Number.MAX_VALUE],
  ])('the widest %s bounds do not overflow', async (_, Type, max) => {
    const points = Type.from([-1, -0.49, 0.01, 0.51, 1].flatMap((share) => [share * max, share * max]));
    for (const bounds of [undefined, { min: [-max, -max], max: [max, max] }]) {
      expect(await cellsOf(curve, points, { bounds })).toEqual(
        [0, 261, 517, 773, 1023].flatMap((cell) => [cell, cell]),
      );
    }
  });

  test('f64 points 1 cm apart at UTM sizes have distinct keys', async () => {
    const points = Float64Array.from({ length: 200 }, (_, i) =>
      i % 2 ? 4485513.72 + 0.01 * Math.floor(i / 20) : 701362.56 + 0.005 * (i % 20),
    );
    for (const bounds of [undefined, { min: [0, 0], max: [1e6, 1e7] }]) {
      const keys = await engine.encode(wide, points, { bounds });
      expect(new Set(Array.from({ length: 100 }, (_, i) => keyAt(wide, keys, i))).size).toBe(100);
    }
  });

  test('a subarray, or an array on shared memory, gives the keys of a copy and stays as it was', async () => {
    for (const Memory of [ArrayBuffer, SharedArrayBuffer]) {
      const viewOf = (array) => {
        const view = new array.constructor(new Memory(array.byteLength + 48), 24, array.length);
        view.set(array);
        return view;
      };
      const cells = randomCells(curve, 333);
      for (const points of [cells, ...FLOATS.map((Type) => randomPositions(Type, 666))]) {
        const [view, keys] = [viewOf(points), encodeSync(curve, points)];
        const out = viewOf(new Uint32Array(333));
        expect(await engine.encode(curve, view, { out })).toBe(out);
        assertSame(out, keys);
        assertSame(await engine.encode(curve, { columns: columnsOf(points, 2).columns.map(viewOf) }), keys);
        assertSameSort(await engine.sort(curve, view), sortSync(curve, points));
        assertSame(await engine.decode(curve, out), decodeSync(curve, keys));
        assertSame(view, points, 'points');
        assertSame(out, keys, 'keys');
        expect(new Uint8Array(out.buffer).filter((_, i) => i < 24 || i >= 24 + out.byteLength)).toEqual(
          new Uint8Array(48),
        );
      }
    }
  });

  test('empty input gives empty output', async () => {
    const none = new Uint32Array(0);
    for (const method of ['encode', 'decode', 'mortonToHilbert', 'hilbertToMorton']) {
      expect(await engine[method](curve, none)).toEqual(none);
    }
    expect(await engine.sort(curve, new Float32Array(0))).toEqual({ order: none, keys: none });
  });
});

const words = Uint32Array.of(1, 2, 3, 4);
/** Two bad values, far enough in to be in different chunks of a small device. */
const spoilt = (Type, value) => new Type(100_000).fill(value, 70_001, 70_002).fill(value, 99_000);

test.for(
  [
    ['encode', [curve, [1, 2]], 'points must be a typed array'],
    ['encode', [{ dims: 2, bits: 10 }, words], 'curve must come from createCurve'],
    ['encode', [curve, words, null], 'options must be an object'],
    ['encode', [curve, words.subarray(1)], 'points has length 3'],
    ['encode', [curve, words, { stride: 1 }], 'stride must be an integer of 2 or more'],
    ['encode', [curve, { columns: [words] }], 'got 1 columns, expected 2'],
    ['encode', [curve, words, { bounds: { min: [0, NaN], max: [1, 1] } }], 'bounds.min[1] must be a finite'],
    ['encode', [curve, words, { out: new Uint32Array(3) }], 'out has length 3, expected 2'],
    ['encode', [curve, words, { out: words.subarray(2) }], 'out overlaps'],
    ['encode', [createCurve({ dims: 1, bits: 4 }), words, { kernel: 'table' }], "it has 'loop'"],
    ['encode', [curve, spoilt(Uint32Array, 1024)], 'point 35000, axis 1: got 1024'],
    ['encode', [curve, spoilt(Int16Array, -7)], 'point 35000, axis 1: got -7'],
    ['encode', [curve, spoilt(Float32Array, -Infinity)], 'point 35000, axis 1: got -Infinity'],
    ['encode', [wide, spoilt(Float64Array, NaN)], 'point 35000, axis 1: got NaN'],
    ['encode', [curve, columnsOf(spoilt(Float32Array, NaN), 2)], 'point 35000, axis 1: got NaN'],
    ['sort', [curve, spoilt(Float32Array, NaN).subarray(60_000)], 'point 5000, axis 1: got NaN'],
    ['decode', [curve, Float32Array.of(1)], 'keys must be a Uint32Array'],
    ['decode', [wide, words.subarray(1)], 'keys has length 3'],
    ['decode', [curve, spoilt(Uint32Array, 2 ** 20)], 'key 70001: got 1048576'],
    ['mortonToHilbert', [curve, spoilt(Uint32Array, 2 ** 31)], 'key 70001: got 2147483648'],
    ['hilbertToMorton', [curve, spoilt(Uint32Array, 2 ** 20)], 'key 70001: got 1048576'],
  ].map(([method, args, message]) => ({ method, args, message })),
)('$method gives one error on every backend: $message', async ({ method, args, message }) => {
  const { engine: auto } = await spiedEngine(engines.gpu.device, { backend: 'auto', limits: SMALL_LIMITS });
  const { engine: small } = await spiedEngine(engines.gpu.device, { limits: SMALL_LIMITS });
  const errorOn = (engine) => engine[method](...args).then(() => 'no error', String);
  const expected = await errorOn(engines.cpu);
  expect(expected).toContain(message);
  for (const engine of [engines.gpu, small, auto]) expect(await errorOn(engine)).toBe(expected);
  const cells = randomCells(curve, 9);
  assertSame(await small.encode(curve, cells), expectedKeys(curve, cells), 'the next call');
});
