import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createCurve } from '../../src/curve/curve.js';
import { fitCurve } from '../../src/curve/fit.js';
import { decodeSync, encodeSync } from '../../src/sync.js';
import { anyCurve } from '../support/boxes.js';
import { assertSame } from '../support/expected.js';

const continuous = (bits) => createCurve({ bits, variant: 'continuous' });
const distance = (from, to) => from.reduce((sum, value, axis) => sum + Math.abs(value - to[axis]), 0);
const anyKey = fc.bigInt(0n, 2n ** 1024n);

/** Every list of `dims` widths that add up to `keyBits` or less. */
function shapes(dims, keyBits) {
  if (dims === 0) return [[]];
  return Array.from({ length: keyBits - dims + 1 }, (_, i) =>
    shapes(dims - 1, keyBits - i - 1).map((rest) => [i + 1, ...rest]),
  ).flat();
}

test.each([
  [[100, 7, 3], 24980n],
  [[4000, 31, 0], 1026649n],
])('on 12 x 5 x 3 bits, %j has the key %s', (cell, key) => {
  const curve = continuous([12, 5, 3]);
  expect([curve.index(cell), curve.point(key)]).toEqual([key, cell]);
});

test.each([1, 2, 3, 4, 5, 6, 7])(
  'on every grid of %i axes and up to 11 bits, it steps through every cell',
  (dims) => {
    for (const bits of shapes(dims, 11)) {
      const curve = continuous(bits);
      const keys = new Uint32Array(2 ** curve.keyBits).map((_, key) => key);
      const cells = decodeSync(curve, keys);
      assertSame(encodeSync(curve, cells), keys, `[${bits}] keys`);
      const jump = keys.findIndex((key) => {
        let step = 0;
        for (let at = key * dims; at < (key + 1) * dims; at++) step += Math.abs(cells[at] - cells[at - dims]);
        return key > 0 && step !== 1;
      });
      expect(jump, `the first jump on [${bits}]`).toBe(-1);
    }
  },
);

test('on any grid, the cells on both sides of the end of any block are neighbours, and have those keys', () => {
  fc.assert(
    fc.property(anyCurve('continuous'), anyKey, fc.nat(), (curve, pick, place) => {
      // Random keys would almost never straddle a coarse level, where the axes change.
      const key = BigInt.asUintN(curve.keyBits, (pick | 1n) << BigInt(place % curve.keyBits));
      const [from, to] = [curve.point(key - 1n), curve.point(key)];
      expect(distance(from, to)).toBe(1);
      expect([curve.index(from), curve.index(to)]).toEqual([key - 1n, key]);
    }),
    { numRuns: 200 },
  );
});

test('on equal widths it is hamilton', () => {
  const width = fc.integer({ min: 1, max: 32 });
  fc.assert(
    fc.property(width, width, anyKey, (dims, bits, pick) => {
      const key = BigInt.asUintN(dims * bits, pick);
      expect(continuous(new Array(dims).fill(bits)).point(key)).toEqual(
        createCurve({ dims, bits }).point(key),
      );
    }),
  );
});

test('fitCurve shares out its bits as for any other variant', () => {
  const corridor = { min: [0, 0, 0], max: [5000, 10, 10] };
  expect(fitCurve(corridor, { keyBits: 30, variant: 'continuous' })).toStrictEqual(continuous([16, 7, 7]));
});
