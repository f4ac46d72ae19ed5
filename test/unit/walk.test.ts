import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createCurve } from '../../src/curve/curve.js';
import { VARIANTS } from '../../src/curve/shape.js';
import { anyCurve } from '../support/boxes.js';

describe.each(VARIANTS)('%s', (variant) => {
  const shapes = [[1], [6], [4, 4], [3, 3, 3], [2, 2, 2, 2]];
  if (variant !== 'skilling') shapes.push([6, 2], [1, 5, 3], [3, 1, 3, 2], [1, 2, 3, 1, 2]);

  test('with no arguments, it gives every cell in key order', () => {
    for (const bits of shapes) {
      const curve = createCurve({ bits, variant });
      const cells = Array.from({ length: 2 ** curve.keyBits }, (_, key) => curve.point(key));
      expect([...curve.walk()]).toEqual(cells);
    }
  });

  test('on any curve, it crosses the end of any block', () => {
    fc.assert(
      fc.property(anyCurve(variant), fc.bigInt(0n, 2n ** 1024n), fc.nat(), (curve, pick, place) => {
        const end = BigInt.asUintN(curve.keyBits, (pick | 1n) << BigInt(place % curve.keyBits));
        const keys = [end - 2n, end - 1n, end, end + 1n].filter((key) => key >> BigInt(curve.keyBits) === 0n);
        expect([...curve.walk(keys[0], keys.at(-1))]).toEqual(keys.map((key) => curve.point(key)));
      }),
      { numRuns: 25 },
    );
  });
});

test('it is lazy, and ends at the last key unless told', () => {
  const curve = createCurve({ dims: 32, bits: 32 });
  const [first, second] = curve.walk();
  expect([first, second]).toEqual([curve.point(0), curve.point(1)]);
  const last = 2n ** 1024n - 1n;
  expect([...curve.walk(last - 1n)]).toEqual([curve.point(last - 1n), curve.point(last)]);
  expect([...curve.walk(7, 7n)]).toEqual([curve.point(7)]);
  expect([...curve.walk(undefined, 0)]).toEqual([first]);
});

test("a cell is the caller's to change, and walks do not disturb one another", () => {
  const curve = createCurve({ bits: [5, 3], variant: 'continuous' });
  const other = curve.walk(100);
  let key = 0;
  for (const cell of curve.walk(0, 40)) {
    expect([cell, other.next().value]).toEqual([curve.point(key), curve.point(100 + key++)]);
    cell.fill(9);
  }
  expect(key).toBe(41);
});

test.each([
  [[-1], RangeError, 'from must be from 0 to 2^6 - 1, got -1'],
  [[64n], RangeError, 'from must be from 0 to 2^6 - 1, got 64'],
  [[0, 64], RangeError, 'to must be from 0 to 2^6 - 1, got 64'],
  [[9, 8], RangeError, 'from is 9, above to, 8'],
  [[0.5], RangeError, 'from must be a bigint or a safe integer, got 0.5'],
  [[0, Infinity], RangeError, 'to must be a bigint or a safe integer, got Infinity'],
  [['3'], TypeError, "from must be a bigint or a safe integer, got '3'"],
  [[0, null], TypeError, 'to must be a bigint or a safe integer, got null'],
  [[[1, 2]], TypeError, 'from must be a bigint or a safe integer, got Array'],
])('walk(%s) is refused at the call, before any step', (keys, Fault, message) => {
  const call = () => createCurve({ dims: 2, bits: 3 }).walk(...keys);
  expect(call).toThrow(Fault);
  expect(call).toThrow(message);
});
