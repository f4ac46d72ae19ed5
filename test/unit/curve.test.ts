import { describe, expect, test } from 'vitest';
import { createCurve } from '../../src/curve/curve.js';
import { keyAt } from '../../src/curve/keys.js';

function expectFault(run, Fault, message) {
  expect(run).toThrow(Fault);
  expect(run).toThrow(message);
}

describe('createCurve', () => {
  test.each([
    [{ dims: 3, bits: 10 }, [10, 10, 10], 30, 1],
    [{ dims: 1, bits: 1 }, [1], 1, 1],
    [{ dims: 2, bits: 16 }, [16, 16], 32, 1],
    [{ dims: 3, bits: [16, 16, 1] }, [16, 16, 1], 33, 2],
    [{ bits: Uint8Array.of(16, 4, 1) }, [16, 4, 1], 21, 1],
    [{ dims: 32, bits: 32 }, new Array(32).fill(32), 1024, 32],
  ])('describes %j', (options, bits, keyBits, keyWords) => {
    expect({ ...createCurve(options) }).toEqual({
      dims: bits.length,
      bits,
      variant: 'hamilton',
      keyBits,
      keyWords,
    });
  });

  test('a curve cannot be changed, through itself or through its options', () => {
    const bits = [4, 5];
    const curve = createCurve({ bits });
    bits[0] = 9;
    expect(() => Object.assign(curve, { dims: 3 })).toThrow(TypeError);
    expect(() => Object.assign(curve.bits, [9])).toThrow(TypeError);
    expect(curve.bits).toEqual([4, 5]);
  });

  test('a structured clone or JSON makes the same curve again', () => {
    const curve = createCurve({ bits: [7, 3, 5], variant: 'composable' });
    expect(createCurve(structuredClone(curve))).toStrictEqual(curve);
    expect(createCurve(JSON.parse(JSON.stringify(curve)))).toStrictEqual(curve);
  });

  test.each([
    [undefined, TypeError, 'createCurve takes options such as { dims: 3, bits: 10 }, got undefined'],
    [null, TypeError, 'got null'],
    [{ bits: 8 }, TypeError, 'dims must be an integer from 1 to 32, got undefined'],
    [{ dims: 2 }, TypeError, 'bits must be an integer from 1 to 32, got undefined'],
    [{ dims: 2, bits: '8' }, TypeError, "got '8'"],
    [{ dims: 0, bits: 8 }, RangeError, 'dims must be an integer from 1 to 32, got 0'],
    [{ dims: 33, bits: 8 }, RangeError, 'got 33'],
    [{ dims: 2, bits: 33 }, RangeError, 'bits must be an integer from 1 to 32, got 33'],
    [{ dims: 2, bits: 1.5 }, RangeError, 'got 1.5'],
    [{ bits: [] }, RangeError, 'the number of axes in bits must be an integer from 1 to 32, got 0'],
    [{ bits: [4, 0] }, RangeError, 'bits[1] must be an integer from 1 to 32, got 0'],
    [{ dims: 3, bits: [4, 4] }, RangeError, 'dims is 3, but bits has 2 axes'],
    [{ dims: 2, bits: 4, variant: 'peano' }, RangeError, "'skilling', 'morton', 'continuous', got 'peano'"],
    [{ bits: [4, 3], variant: 'skilling' }, RangeError, 'needs equal bits on every axis, got [4,3]'],
  ])('refuses %j', (options, Fault, message) => {
    expectFault(() => createCurve(options), Fault, message);
  });
});

describe('index and point', () => {
  const wide = createCurve({ dims: 2, bits: 32, variant: 'morton' });
  const tiny = createCurve({ dims: 2, bits: 1 });

  test.each([
    [2n ** 31n + 1n, [1, 2 ** 15]],
    [2n ** 32n + 1n, [2 ** 16 + 1, 0]],
    [2n ** 53n + 1n, [1, 2 ** 26]],
    [2n ** 64n - 1n, [2 ** 32 - 1, 2 ** 32 - 1]],
  ])('key %s is exact', (key, cell) => {
    expect(wide.index(cell)).toBe(key);
    expect(wide.point(key)).toEqual(cell);
  });

  test('the largest safe integer is a key', () => {
    expect(wide.point(Number.MAX_SAFE_INTEGER)).toEqual([2 ** 27 - 1, 2 ** 26 - 1]);
  });

  test.each([
    [[-1, 0], RangeError, 'cell, axis 0, must be an integer from 0 to 1, got -1'],
    [[0, 2], RangeError, 'cell, axis 1, must be an integer from 0 to 1, got 2'],
    [[0.5, 0], RangeError, 'got 0.5'],
    [[Number.NaN, 0], RangeError, 'got NaN'],
    [['1', 0], TypeError, "got '1'"],
    [[0, 0, 0], RangeError, 'cell has 3 coordinates, expected 2'],
    ['01', TypeError, "cell must be an array of 2 integers, got '01'"],
  ])('index refuses %j', (cell, Fault, message) => {
    expectFault(() => tiny.index(cell), Fault, message);
  });

  test.each([
    [2 ** 53, RangeError, 'key must be a bigint or a safe integer, got 9007199254740992'],
    [1.5, RangeError, 'got 1.5'],
    ['1', TypeError, "got '1'"],
    [-1, RangeError, 'key must be from 0 to 2^64 - 1, got -1'],
    [-1n, RangeError, 'got -1'],
    [2n ** 64n, RangeError, 'got 18446744073709551616'],
  ])('point refuses %s', (key, Fault, message) => {
    expectFault(() => wide.point(key), Fault, message);
  });
});

describe('keyAt', () => {
  const curve = createCurve({ dims: 3, bits: 32 });
  const keys = Uint32Array.of(1, 2, 3, 0xffffffff, 0, 0x80000000);

  test('reads words least significant first, unsigned', () => {
    expect(keyAt(curve, keys, 0)).toBe(0x3_00000002_00000001n);
    expect(keyAt(curve, keys, 1)).toBe(0x80000000_00000000_ffffffffn);
    expect(keyAt(curve, keys.subarray(3), 0)).toBe(keyAt(curve, keys, 1));
  });

  test('two-word keys are the elements of a BigUint64Array', () => {
    const pairs = createCurve({ dims: 2, bits: 32 });
    expect([0, 1, 2].map((index) => keyAt(pairs, keys, index))).toEqual([...new BigUint64Array(keys.buffer)]);
  });

  test('names its faults', () => {
    expectFault(() => keyAt(curve, keys, 2), RangeError, 'index must be an integer from 0 to 1, got 2');
    expectFault(() => keyAt(curve, keys, -1), RangeError, 'got -1');
    expectFault(() => keyAt(curve, keys.subarray(1), 0), RangeError, 'no multiple of the 3 words');
    expectFault(() => keyAt(curve, new Int32Array(3), 0), TypeError, 'must be a Uint32Array, got Int32Array');
    expectFault(() => keyAt({ keyWords: 3 }, keys, 0), TypeError, 'curve must come from createCurve');
  });
});
