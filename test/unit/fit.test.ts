import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fitCurve } from '../../src/curve/fit.js';

const spanning = (extents) => ({ min: extents.map(() => 0), max: extents });

// Stored keys depend on these shares, so they must never change.
test.each([
  [[1, 1], undefined, [32, 32]],
  [[1, 1, 1], undefined, [22, 21, 21]],
  [[1, 1, 1], 32, [11, 11, 10]],
  [[1024, 256, 1], 21, [11, 9, 1]],
  [[1000, 1000, 50], 32, [12, 12, 8]],
  [[2, 1], 4, [2, 2]],
  [[1, 2], 4, [2, 2]],
  [[5, 0, 5], 32, [16, 1, 15]],
  [[0, 0, 0], 32, [11, 11, 10]],
  [[1, 0], 40, [32, 8]],
  [[1, 1e-30], 64, [32, 32]],
  [[7], undefined, [32]],
  [[1, 9, 3], 3, [1, 1, 1]],
  [[1, 1], 1024, [32, 32]],
  [[Number.MIN_VALUE, 4 * Number.MIN_VALUE], 20, [9, 11]],
])('extents %j with keyBits %s get %j', (extents, keyBits, bits) => {
  expect(fitCurve(spanning(extents), { keyBits }).bits).toEqual(bits);
});

test('an extent past the largest number does not overflow', () => {
  const top = Number.MAX_VALUE;
  expect(fitCurve({ min: [-top, 0], max: [top, top / 2] }, { keyBits: 20 }).bits).toEqual([11, 9]);
});

test('all the bits are spent, and no bit would halve a longer side on another axis', () => {
  const extent = fc.double({ min: 1e-6, max: 1e6, noNaN: true });
  fc.assert(
    fc.property(fc.array(extent, { minLength: 1, maxLength: 32 }), fc.nat(200), (extents, spare) => {
      const asked = extents.length + spare;
      const { bits, keyBits } = fitCurve(spanning(extents), { keyBits: asked });
      expect(keyBits).toBe(Math.min(asked, 32 * extents.length));
      const sides = extents.map((length, axis) => length / 2 ** bits[axis]);
      const longest = Math.max(...sides.filter((_, axis) => bits[axis] < 32));
      const shortest = Math.min(...sides.filter((_, axis) => bits[axis] > 1));
      expect(longest).toBeLessThanOrEqual(2 * shortest);
    }),
  );
});

test('the variant is kept, and skilling gets equal widths', () => {
  const bounds = { min: Float32Array.of(-8, 0, 1), max: Float32Array.of(8, 4, 2) };
  expect(fitCurve(bounds, { keyBits: 12, variant: 'morton' })).toMatchObject({
    bits: [6, 4, 2],
    variant: 'morton',
  });
  expect(fitCurve(bounds, { variant: 'skilling' })).toMatchObject({
    bits: [21, 21, 21],
    variant: 'skilling',
  });
});

test.each([
  [undefined, {}, 'bounds must be { min: number[], max: number[] }, got undefined'],
  [spanning([]), {}, 'bounds must have 1 to 32 axes, got 0'],
  [spanning(new Array(33).fill(1)), {}, 'got 33'],
  [{ min: [0, 0], max: [1] }, {}, 'bounds.max has 1 axes, expected 2'],
  [spanning([1, Number.NaN]), {}, 'bounds.max[1] must be a finite number, got NaN'],
  [spanning([Infinity]), {}, 'got Infinity'],
  [spanning([1, -1]), {}, 'bounds.min[1] is 0, above bounds.max[1], -1'],
  [spanning([1, 1, 1]), { keyBits: 2 }, 'keyBits must be an integer from 3 to 1024, got 2'],
  [spanning([1]), { keyBits: 1025 }, 'got 1025'],
  [spanning([1]), { variant: 'peano' }, "got 'peano'"],
  [spanning([1]), 32, 'options must be an object such as { keyBits: 32 }, got 32'],
  [spanning([1]), null, 'got null'],
])('refusal %#', (bounds, options, message) => {
  expect(() => fitCurve(bounds, options)).toThrow(message);
});
