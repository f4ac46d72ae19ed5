import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createCurve } from '../../src/curve/curve.js';
import { allCells, referenceKeys } from '../support/expected.js';

const folder = new URL('../vectors/', import.meta.url);
const HILBERT = ['hamilton', 'composable', 'skilling', 'continuous'];

test.each(readdirSync(folder).filter((file) => file.endsWith('.json')))(
  'the reference equals %s, both ways',
  (file) => {
    const { variant, cases } = JSON.parse(readFileSync(new URL(file, folder), 'utf8'));
    expect(cases.length).toBeGreaterThan(0);
    for (const { bits, points, keys } of cases) {
      const curve = createCurve({ bits, variant });
      expect(points.map((point) => String(curve.index(point)))).toEqual(keys);
      expect(keys.map((key) => curve.point(BigInt(key)))).toEqual(points);
    }
  },
);

test.each([
  ['hamilton', 14111n],
  ['composable', 31629n],
  ['skilling', 7865n],
  ['morton', 0b100_010_101_010_001n],
])('(5, 10, 20) at 5 bits on %s is %s', (variant, key) => {
  expect(createCurve({ dims: 3, bits: 5, variant }).index([5, 10, 20])).toBe(key);
});

test('morton skips an axis at the levels that it lacks', () => {
  const curve = createCurve({ bits: [3, 1], variant: 'morton' });
  expect([curve.index([0b100, 0]), curve.index([0b010, 0]), curve.index([0, 1])]).toEqual([8n, 4n, 2n]);
});

describe.each(HILBERT)('%s', (variant) => {
  test('consecutive keys are neighbours on equal widths', () => {
    const width = fc.integer({ min: 1, max: 32 });
    fc.assert(
      fc.property(width, width, fc.bigInt(0n, 2n ** 1024n), (dims, bits, pick) => {
        const curve = createCurve({ dims, bits, variant });
        const key = pick % (2n ** BigInt(curve.keyBits) - 1n);
        const [from, to] = [curve.point(key), curve.point(key + 1n)];
        expect(from.reduce((sum, value, axis) => sum + Math.abs(value - to[axis]), 0)).toBe(1);
        expect(curve.index(from)).toBe(key);
      }),
    );
  });
});

describe.each(['hamilton', 'composable', 'morton'])('compact %s', (variant) => {
  test.each([[[3, 1]], [[1, 4, 2]], [[2, 3, 1, 3]], [[1, 2, 3, 1, 2]]])('%j ranks the full order', (bits) => {
    const compact = createCurve({ bits, variant });
    const full = createCurve({ dims: bits.length, bits: Math.max(...bits), variant });
    const fullKeys = referenceKeys(full, allCells(compact)).sort((a, b) => Number(a - b));
    const cells = fullKeys.map((key) => full.point(key));
    expect(cells.map((cell) => Number(compact.index(cell)))).toEqual(cells.map((_, rank) => rank));
    expect(cells.map((_, rank) => compact.point(rank))).toEqual(cells);
  });
});
