import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createCurve } from '../../src/curve/curve.js';
import { VARIANTS } from '../../src/curve/shape.js';
import { anyBox, anyCurve, boxOn, isInBox, keysIn, leastCover, volumeOf } from '../support/boxes.js';
import { randomCells } from '../support/random.js';

function mergeKeys(keys) {
  const ranges = [];
  for (const key of keys) {
    if (ranges.at(-1)?.[1] === key - 1n) ranges.at(-1)[1] = key;
    else ranges.push([key, key]);
  }
  return ranges;
}

/** The ranges of a box of few cells, from the reference's key for each. */
function bruteForce(curve, { min, max }) {
  const cells = min.reduce(
    (heads, low, axis) =>
      heads.flatMap((head) => Array.from({ length: max[axis] - low + 1 }, (_, i) => [...head, low + i])),
    [[]],
  );
  return mergeKeys(cells.map((cell) => curve.index(cell)).sort((a, b) => (a < b ? -1 : 1)));
}

const holds = (ranges, key) => ranges.some(([first, last]) => first <= key && key <= last);

function expectTidy(curve, box, ranges) {
  ranges.forEach(([first, last], i) => {
    expect(first <= last && (i === 0 || first > ranges[i - 1][1] + 1n)).toBe(true);
    expect(isInBox(curve.point(first), box) && isInBox(curve.point(last), box)).toBe(true);
  });
}

describe.each(VARIANTS)('%s', (variant) => {
  const shapes = [[7], [5, 5], [3, 3, 3], [2, 2, 2, 2, 2], new Array(9).fill(1)];
  if (variant !== 'skilling') shapes.push([6, 2], [1, 5, 3], [3, 1, 4, 2], [1, 2, 3, 1, 2]);

  test.each(shapes.map((bits) => [bits]))('%j equals a scan of the whole curve', (bits) => {
    const curve = createCurve({ bits, variant });
    const cells = Array.from({ length: 2 ** curve.keyBits }, (_, key) => curve.point(key));
    fc.assert(
      fc.property(boxOn(curve), fc.integer({ min: 1, max: 12 }), (box, maxRanges) => {
        const exact = mergeKeys(cells.flatMap((cell, key) => (isInBox(cell, box) ? [BigInt(key)] : [])));
        expect(curve.ranges(box.min, box.max)).toEqual(exact);
        expect(curve.ranges(box.min, box.max, { maxRanges: exact.length })).toEqual(exact);
        const cover = curve.ranges(box.min, box.max, { maxRanges });
        expect(keysIn(cover)).toBe(leastCover(exact, maxRanges));
      }),
      { numRuns: 40 },
    );
  });

  test('a small box anywhere on any curve equals its cells, one by one', () => {
    const smallBox = (curve) =>
      fc.tuple(boxOn(curve), fc.array(fc.nat(curve.dims - 1), { maxLength: 6 })).map(([{ min }, axes]) => {
        const max = [...min];
        for (const axis of axes) max[axis] = Math.min(max[axis] + 1, 2 ** curve.bits[axis] - 1);
        return [curve, { min, max }];
      });
    fc.assert(
      fc.property(anyCurve(variant).chain(smallBox), ([curve, box]) => {
        expect(curve.ranges(box.min, box.max)).toEqual(bruteForce(curve, box));
      }),
    );
  });

  test('a cover of any box on any curve is tidy, uses its ranges and misses no cell', () => {
    fc.assert(
      fc.property(anyBox(variant), fc.integer({ min: 1, max: 9 }), ([curve, box], maxRanges) => {
        const cover = curve.ranges(box.min, box.max, { maxRanges });
        expectTidy(curve, box, cover);
        if (cover.length !== maxRanges) {
          expect(cover.length).toBeLessThan(maxRanges);
          expect(keysIn(cover)).toBe(volumeOf(box));
        }
        const picks = randomCells(curve, 8);
        for (let at = 0; at < picks.length; at += curve.dims) {
          const cell = box.min.map((low, axis) => low + (picks[at + axis] % (box.max[axis] - low + 1)));
          expect(holds(cover, curve.index(cell))).toBe(true);
        }
      }),
      { numRuns: 60 },
    );
  });

  test.each([
    [2, 13],
    [3, 7],
    [4, 5],
    [7, 3],
  ])('a cover on %i x %i bits holds every exact range, and at most 2%% more than the best', (dims, bits) => {
    const curve = createCurve({ dims, bits, variant });
    fc.assert(
      fc.property(boxOn(curve), fc.constantFrom(2, 16, 64), (box, maxRanges) => {
        const exact = curve.ranges(box.min, box.max);
        const cover = curve.ranges(box.min, box.max, { maxRanges });
        expect(keysIn(exact)).toBe(volumeOf(box));
        expect(cover).toHaveLength(Math.min(maxRanges, exact.length));
        expect(
          exact.every(([low, high]) => cover.some(([first, last]) => first <= low && high <= last)),
        ).toBe(true);
        expect(Number(keysIn(cover)) / Number(leastCover(exact, maxRanges))).toBeLessThanOrEqual(1.02);
      }),
      { numRuns: 25 },
    );
  });

  test.each([3, 20, 32])('a huge box with few ranges is exact, on %i axes of 32 bits', (dims) => {
    const curve = createCurve({ dims, bits: 32, variant });
    const min = new Array(dims).fill(0);
    const max = new Array(dims).fill(2 ** 32 - 1);
    expect(curve.ranges(min, max)).toEqual([[0n, 2n ** BigInt(32 * dims) - 1n]]);
    const octant = max.map(() => 2 ** 31 - 1);
    expect(curve.ranges(min, octant)).toEqual([[0n, 2n ** BigInt(31 * dims) - 1n]]);
    const pair = { min, max: octant.with(dims - 1, 2 ** 32 - 1) };
    expect(keysIn(curve.ranges(pair.min, pair.max))).toBe(volumeOf(pair));
  });

  test.each([
    [3, 21],
    [20, 16],
    [32, 32],
  ])('all but the outer layer of %i x %i bits, where every gap is tiny, has a full cover', (dims, bits) => {
    const curve = createCurve({ dims, bits, variant });
    const box = { min: new Array(dims).fill(1), max: new Array(dims).fill(2 ** bits - 2) };
    const cover = curve.ranges(box.min, box.max, { maxRanges: 16 });
    expect(cover).toHaveLength(16);
    expectTidy(curve, box, cover);
  });
});

describe('the limit', () => {
  // On the Morton curve, no two cells of the line x = 0 have neighbouring keys.
  const line = (dims, bits, length, options) => {
    const min = new Array(dims).fill(0);
    return createCurve({ dims, bits, variant: 'morton' }).ranges(min, min.with(1, length - 1), options);
  };

  test.each([
    [2, 32, 262_144],
    [3, 22, 87_381],
    [32, 32, 8192],
  ])('on %i x %i bits is %i ranges', (dims, bits, limit) => {
    expect(line(dims, bits, limit).length).toBe(limit);
    const message = new RegExp(`more than ${limit} ranges.*maxRanges`);
    expect(() => line(dims, bits, limit + 1)).toThrow(message);
    expect(() => line(dims, bits, limit + 1, { maxRanges: limit + 1 })).toThrow(message);
  });

  test('does not refuse a large maxRanges by itself', () => {
    expect(line(2, 32, 5, { maxRanges: Number.MAX_SAFE_INTEGER })).toHaveLength(5);
  });

  test('refuses a box of 2^40 ranges without counting them all', () => {
    const curve = createCurve({ dims: 3, bits: 21 });
    expect(() => curve.ranges([1, 1, 1], [2e6, 2e6, 2e6])).toThrow(RangeError);
  });
});

describe('arguments', () => {
  const curve = createCurve({ bits: [4, 2] });

  test('typed arrays are corners too', () => {
    expect(curve.ranges(Uint8Array.of(3, 1), Float64Array.of(9, 2))).toEqual(
      bruteForce(curve, { min: [3, 1], max: [9, 2] }),
    );
  });

  test.each([
    [[5, 0], [4, 3], undefined, "minCell, axis 0, is 5, above maxCell's 4"],
    [[-1, 0], [4, 3], undefined, 'minCell, axis 0, must be an integer from 0 to 15, got -1'],
    [[0, 0], [4, 4], undefined, 'maxCell, axis 1, must be an integer from 0 to 3, got 4'],
    [[0, 0.5], [4, 3], undefined, 'got 0.5'],
    [[0], [4, 3], undefined, 'minCell has 1 coordinates, expected 2'],
    [[0, 0], undefined, undefined, 'maxCell must be an array of 2 integers'],
    [[0, 0], [4, 3], 8, 'options must be an object such as { maxRanges: 64 }, got 8'],
    [[0, 0], [4, 3], { maxRanges: 0 }, 'maxRanges must be an integer of 1 or more, got 0'],
    [[0, 0], [4, 3], { maxRanges: Number.NaN }, 'got NaN'],
    [[0, 0], [4, 3], { maxRanges: '8' }, "got '8'"],
  ])('%j to %j with %j is refused', (min, max, options, message) => {
    expect(() => curve.ranges(min, max, options)).toThrow(message);
  });
});
