import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cellCenters } from '../../src/cpu/centers.js';
import { createCurve } from '../../src/curve/curve.js';
import { invertOrder, reorder } from '../../src/order/reorder.js';
import { FITS } from '../../src/points/grid.js';
import { boundsOf, decodeSync, encodeSync, sortSync } from '../../src/sync.js';
import { randomCells } from '../support/random.js';

const curve = createCurve({ dims: 2, bits: 2 });

describe('the synchronous calls', () => {
  const wide = createCurve({ dims: 32, bits: 32 });
  const cells = randomCells(wide, 120_000);
  const calls = [
    ['encodeSync', encodeSync],
    ['decodeSync', decodeSync],
    ['sortSync', sortSync],
  ];

  test.each(calls)('%s reports progress up to the total, and leaves its input alone', (_, call) => {
    const reports = [];
    const input = cells.slice();
    call(wide, input, { onProgress: (done, total) => reports.push([done, total]) });
    expect(reports[0][0]).toBeLessThan(120_000);
    expect(reports.at(-1)).toEqual([120_000, 120_000]);
    expect(input.every((value, i) => value === cells[i])).toBe(true);
  });

  test.each(calls)('%s stops when its signal aborts', (_, call) => {
    const controller = new AbortController();
    let reports = 0;
    const onProgress = () => controller.abort(new Error(`stopped at report ${++reports}`));
    expect(() => call(wide, cells, { signal: controller.signal, onProgress })).toThrow('stopped');
    expect(reports).toBe(1);
  });

  test('empty input gives empty output', () => {
    const none = new Uint32Array(0);
    expect(encodeSync(curve, new Float32Array(0))).toEqual(none);
    expect(decodeSync(curve, none)).toEqual(none);
    expect(sortSync(curve, new Float64Array(0))).toEqual({ order: none, keys: none });
  });
});

describe('boundsOf', () => {
  const points = Float32Array.of(1, 8, NaN, 99, -2, 3);
  const bounds = { min: [-2, 3], max: [1, 8] };

  test('takes a number of axes, a curve, a layout or bare columns', () => {
    expect(boundsOf(points, 2)).toEqual(bounds);
    expect(boundsOf(points, curve)).toEqual(bounds);
    expect(boundsOf(points, { dims: 1, stride: 2, offset: 1 })).toEqual({ min: [3], max: [99] });
    expect(boundsOf({ columns: [Int8Array.of(1, -2), Float64Array.of(8, 3)] })).toEqual(bounds);
  });

  test('refuses a missing or wrong number of axes', () => {
    expect(() => boundsOf(points)).toThrow('boundsOf needs the number of axes');
    expect(() => boundsOf(points, 0)).toThrow('dims must be an integer from 1 to 32, got 0');
    expect(() => boundsOf({ columns: [points] }, 2)).toThrow('got 1 columns, expected 2');
    expect(() => boundsOf({ columns: points })).toThrow('columns must be an array');
  });
});

describe('cellCenters', () => {
  test('gives the middle of each cell, and the minimum of a flat axis', () => {
    const cells = Uint8Array.of(0, 0, 3, 1);
    const bounds = { min: [0, 10], max: [8, 14] };
    expect([...cellCenters(curve, cells, { bounds })]).toEqual([1, 11, 7, 13]);
    expect([...cellCenters(curve, cells, { bounds, fit: 'stretch' })]).toEqual([1, 10.5, 7, 11.5]);
    expect([...cellCenters(curve, cells, { bounds: { min: [0, 5], max: [8, 5] } })]).toEqual([1, 5, 7, 5]);
  });

  test('gives positions that encode to their cells, however large or small the bounds', () => {
    const widths = fc.array(fc.integer({ min: 1, max: 32 }), { minLength: 1, maxLength: 4 });
    const size = fc.constantFrom(1e-300, 1e-9, 1, 7e5, 3e38, Number.MAX_VALUE);
    const property = fc.property(widths, size, fc.constantFrom(...FITS), (bits, size, fit) => {
      const curve = createCurve({ bits });
      const options = { bounds: { min: bits.map(() => -size), max: bits.map(() => size) }, fit };
      // Cubes over a cube of the largest size reach past the largest number on all but the narrowest axis.
      const spare = (axis) => (fit === 'uniform' && size > 1e300 ? bits[axis] - Math.min(...bits) : 0);
      const cells = randomCells(curve, 20).map((cell, i) => cell >>> spare(i % bits.length));
      cells.set(bits.map((width, axis) => 2 ** (width - spare(axis)) - 1));
      expect(encodeSync(curve, cellCenters(curve, cells, options), options)).toEqual(
        encodeSync(curve, cells),
      );
    });
    fc.assert(property, { numRuns: 500 });
  });

  test('fills out, and refuses bad input', () => {
    const bounds = { min: [0, 0], max: [4, 4] };
    const out = new Float64Array(2);
    expect(cellCenters(curve, Uint32Array.of(1, 2), { bounds, out })).toBe(out);
    expect([...out]).toEqual([1.5, 2.5]);
    expect(() => cellCenters(curve, Int8Array.of(0, 0, 1, 4), { bounds })).toThrow('point 1, axis 1: got 4');
    expect(() => cellCenters(curve, Float32Array.of(0.5, 0), { bounds })).toThrow('got 0.5, expected a cell');
    expect(() => cellCenters(curve, Uint32Array.of(1, 2))).toThrow('takes options such as { bounds }');
    expect(() => cellCenters(curve, Uint32Array.of(1, 2), {})).toThrow('bounds must be');
  });
});

describe('reorder', () => {
  const order = Uint32Array.of(2, 0, 1);

  test.each([Uint8Array, Int16Array, Float32Array, Float64Array, BigInt64Array, Buffer, Array])(
    'moves the records of a %o',
    (Type) => {
      const of = (values) => Type.from(values.map(Type === BigInt64Array ? BigInt : Number));
      expect([...reorder(of([1, 2, 3]), order)]).toEqual([...of([3, 1, 2])]);
      expect([...reorder(of([1, 2, 3, 4, 5, 6]), order)]).toEqual([...of([5, 6, 1, 2, 3, 4])]);
      const out = of([0, 0, 0, 0]);
      expect(reorder(of([1, 2, 3, 4, 5, 6]), [2, 2], { stride: 2, out })).toBe(out);
      expect(out).toEqual(of([5, 6, 5, 6]));
      expect(reorder(of([]), [])).toHaveLength(0);
    },
  );

  test('keeps the type, at any alignment', () => {
    const bytes = Uint8Array.from({ length: 13 }, (_, i) => i).subarray(1);
    expect(reorder(bytes, order)).toEqual(Uint8Array.of(9, 10, 11, 12, 1, 2, 3, 4, 5, 6, 7, 8));
  });

  test('refuses a bad order, length or out', () => {
    const array = Float32Array.of(1, 2, 3);
    expect(() => reorder(array, Uint32Array.of(0, 3, 1))).toThrow(
      'order[1] is 3, expected an index from 0 to 2',
    );
    expect(() => reorder(array, [0, -1, 1])).toThrow('order[1] is -1');
    expect(() => reorder(array, [0, 1, 0.5])).toThrow('order[2] is 0.5');
    expect(() => reorder(array, { order })).toThrow('order must be a typed or plain array');
    expect(() => reorder(array, [0, 1])).toThrow('no multiple of the 2 entries of order');
    expect(() => reorder(array, [0], { stride: 2 })).toThrow('no multiple of stride 2');
    expect(() => reorder(array, order, { out: array })).toThrow('overlaps');
    expect(() => reorder(array, order, { out: new Float64Array(3) })).toThrow('out must be a Float32Array');
  });
});

describe('invertOrder', () => {
  test('undoes an order', () => {
    const indices = [...new Array(20).keys()];
    const property = fc.property(fc.shuffledSubarray(indices, { minLength: 20 }), (order) => {
      expect(reorder(reorder(indices, order), invertOrder(order))).toEqual(indices);
    });
    fc.assert(property);
  });

  test('refuses what is no permutation', () => {
    expect(() => invertOrder([1, 0, 1])).toThrow('order[0] and order[2] are both 1');
    expect(() => invertOrder(Uint32Array.of(0, 2))).toThrow('order[1] is 2');
  });
});
