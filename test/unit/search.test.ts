import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createCurve } from '../../src/curve/curve.js';
import { VARIANTS } from '../../src/curve/shape.js';
import { searchBox } from '../../src/search/search-box.js';
import { encodeSync, sortSync } from '../../src/sync.js';
import { anyBox, boxOn, isInBox } from '../support/boxes.js';
import { allCells, expectedSort } from '../support/expected.js';
import { randomCells, randomWords } from '../support/random.js';

function scan({ dims }, cells, order, box) {
  const isHit = (position) =>
    isInBox(cells.subarray(order[position] * dims, (order[position] + 1) * dims), box);
  return Uint32Array.from(order.keys()).filter(isHit);
}

/** Cells on the box's faces, every other one then pushed out by one step. */
function cellsAround(curve, { min, max }, count) {
  const next = randomWords(count);
  const cells = Array.from({ length: count }, (_, i) => {
    const cell = min.map((low, axis) => [low, max[axis], low + (next() % (max[axis] - low + 1))][next() % 3]);
    const axis = next() % curve.dims;
    if (i % 2) cell[axis] = (next() % 2 ? min[axis] - 1 : max[axis] + 1) & (2 ** curve.bits[axis] - 1);
    return cell;
  });
  return Uint32Array.from(cells.flat());
}

describe.each(VARIANTS)('%s', (variant) => {
  test('any box on any curve gives what a scan gives', () => {
    fc.assert(
      fc.property(anyBox(variant), fc.nat(40), ([curve, box], count) => {
        const cells = cellsAround(curve, box, count);
        const { order, keys } = expectedSort(curve, cells);
        expect(searchBox(curve, keys, box.min, box.max)).toEqual(scan(curve, cells, order, box));
      }),
      { numRuns: 60 },
    );
  });

  test('a full grid with repeated points gives what a scan gives', () => {
    const curve = createCurve({ bits: variant === 'skilling' ? [3, 3, 3] : [4, 2, 3], variant });
    const cells = Uint32Array.of(...allCells(curve), ...randomCells(curve, 700));
    const { order, keys } = expectedSort(curve, cells);
    fc.assert(
      fc.property(boxOn(curve), (box) => {
        expect(searchBox(curve, keys, box.min, box.max)).toEqual(scan(curve, cells, order, box));
      }),
    );
  });
});

test('a box with far too many ranges to list is searched all the same', () => {
  const curve = createCurve({ dims: 3, bits: 21 });
  // All the points but one are in a far corner, and the box has 2^42 cells of surface.
  const cells = randomCells(curve, 20_000).map((value) => value >> 4);
  cells.set([1_500_000, 999_999, 1_234_567], 3 * 77);
  const { order, keys } = sortSync(curve, cells);
  const hits = searchBox(curve, keys, [300_001, 1, 1], [2_000_001, 2_000_001, 2_000_001]);
  expect(Array.from(hits, (position) => order[position])).toEqual([77]);
});

describe('arguments', () => {
  const curve = createCurve({ dims: 2, bits: 20 });
  const cells = randomCells(curve, 500);
  const { keys } = expectedSort(curve, cells);
  const search = (given) => searchBox(curve, given, [5, 5], [600_000, 700_000]);

  test('no keys give no positions', () => {
    expect(search(new Uint32Array(0))).toEqual(new Uint32Array(0));
  });

  test('positions in a subarray count from its start', () => {
    const expected = search(keys)
      .filter((position) => position >= 10)
      .map((position) => position - 10);
    expect(expected.length).toBeGreaterThan(100);
    expect(search(keys.subarray(20))).toEqual(expected);
  });

  test('keys that were never sorted are refused', () => {
    expect(() => search(encodeSync(curve, cells))).toThrow(
      /keys must be sorted, but key \d+ is below key \d+/,
    );
  });

  test('keys of a wider curve are refused', () => {
    expect(() => search(Uint32Array.of(0, 0, 0, 256))).toThrow('key 1: got 1099511627776');
  });

  test('other faults are named', () => {
    expect(() => search(keys.subarray(1))).toThrow('no multiple of the 2 words of a key');
    expect(() => search([0, 0])).toThrow('keys must be a Uint32Array, got Array');
    expect(() => searchBox({ dims: 2 }, keys, [0, 0], [1, 1])).toThrow('curve must come from createCurve');
    expect(() => searchBox(curve, keys, [0, 2], [1, 1])).toThrow("minCell, axis 1, is 2, above maxCell's 1");
  });
});
