import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createCurve } from '../../src/curve/curve.js';
import { keyAt } from '../../src/curve/keys.js';
import { decodeSync, encodeSync } from '../../src/sync.js';

const FITS = ['uniform', 'stretch', 'gis'];
const LEAST_F32 = 2 ** -149;

function cellsOf(bits, points, options) {
  const curve = createCurve({ bits });
  return [...decodeSync(curve, encodeSync(curve, points, options))];
}

const cellsAcross = (bits, fit) => 2 ** bits - (fit === 'gis' ? 1 : 0);

/** The formula as the manual writes it, in f64. */
function plainCell(bits, { min, max }, fit, value, axis) {
  const scales = bits.map((width, i) => cellsAcross(width, fit) / Math.abs(max[i] - min[i]));
  if (max[axis] === min[axis]) return 0;
  const scale = fit === 'uniform' ? Math.min(...scales) : scales[axis];
  return Math.max(0, Math.min(Math.floor((value - min[axis]) * scale), 2 ** bits[axis] - 1));
}

/** `value * 2^1074`, which is an integer for every finite number. */
function exact(value) {
  const [word] = new BigUint64Array(Float64Array.of(Math.abs(value)).buffer);
  const exponent = word >> 52n;
  const fraction = BigInt.asUintN(52, word);
  return BigInt(Math.sign(value)) * (exponent ? (fraction + 2n ** 52n) << (exponent - 1n) : fraction);
}

/** The least and greatest cell that the formula gives, in exact arithmetic, under a relative error. */
function exactCells(bits, { min, max }, fit, value, axis, errorBits) {
  if (max[axis] === min[axis]) return [0, 0];
  const scales = bits.map((width, i) => [BigInt(cellsAcross(width, fit)), exact(max[i]) - exact(min[i])]);
  const smallest = scales.reduce((a, b) => (a[0] * b[1] <= b[0] * a[1] ? a : b));
  const [cells, extent] = fit === 'uniform' ? smallest : scales[axis];
  const one = 2n ** BigInt(errorBits);
  return [one - 1n, one + 1n].map((factor) => {
    const cell = ((exact(value) - exact(min[axis])) * cells * factor) / (extent * one);
    return Math.max(0, Math.min(Number(cell), 2 ** bits[axis] - 1));
  });
}

function expectNearFormula(bits, points, bounds, fit, errorBits) {
  cellsOf(bits, points, { bounds, fit }).forEach((cell, i) => {
    const [least, greatest] = exactCells(bits, bounds, fit, points[i], i % bits.length, errorBits);
    expect(cell).toBeGreaterThanOrEqual(least);
    expect(cell).toBeLessThanOrEqual(greatest);
  });
}

const finite = { noNaN: true, noDefaultInfinity: true };
const anyDouble = fc.double(finite);
const anyFloat = fc.float(finite);
const decimal = fc.integer({ min: -1e9, max: 1e9 }).map((value) => value / 1000);

/** Two ends of an axis: unrelated, equal, or as little as one rounding step apart. */
const endsFrom = (number) =>
  fc.oneof(
    fc.tuple(number, number),
    fc.tuple(number, fc.nat(56)).map(([end, closeness]) => [end, end * (1 - 2 ** -closeness)]),
  );

/** Widths, bounds, and points at both ends, between them and anywhere else. */
function scenes(ArrayType, ends, stray) {
  const axis = fc.record({
    bits: fc.integer({ min: 1, max: 32 }),
    ends,
    shares: fc.array(fc.noBias(fc.nat(2 ** 30)), { minLength: 4, maxLength: 4 }),
    stray,
  });
  return fc.array(axis, { minLength: 1, maxLength: 4 }).map((axes) => {
    const min = axes.map(({ ends }) => Math.min(...ends));
    const max = axes.map(({ ends }) => Math.max(...ends));
    const columns = axes.map(({ shares, stray }, i) => {
      const between = shares.map((share) => min[i] * (1 - share / 2 ** 30) + max[i] * (share / 2 ** 30));
      return [min[i], max[i], ...between, stray, 0, -0];
    });
    const values = columns[0].flatMap((_, row) => columns.map((column) => column[row]));
    const points = ArrayType.from(values).map((value) => (Number.isFinite(value) ? value : 0));
    return { bits: axes.map(({ bits }) => bits), bounds: { min, max }, points };
  });
}

describe.each(FITS)('fit %s', (fit) => {
  const inF64 = [Float64Array, Int32Array, Uint16Array, ...(fit === 'gis' ? [Float32Array] : [])];

  test.each(inF64.map((Type) => [Type.name, Type]))('a %s follows the formula in f64, exactly', (_, Type) => {
    fc.assert(
      fc.property(scenes(Type, endsFrom(decimal), decimal), ({ bits, bounds, points }) => {
        const expected = Array.from(points, (value, i) =>
          plainCell(bits, bounds, fit, value, i % bits.length),
        );
        expect(cellsOf(bits, points, { bounds, fit })).toEqual(expected);
      }),
    );
  });

  test('f64 of any size is within 2^-50 of exact arithmetic', () => {
    fc.assert(
      fc.property(scenes(Float64Array, endsFrom(anyDouble), anyDouble), ({ bits, bounds, points }) =>
        expectNearFormula(bits, points, bounds, fit, 50),
      ),
      { numRuns: 400 },
    );
  });

  test.each([
    ['f32 bounds of any size', endsFrom(anyFloat).map((ends) => ends.map(Math.fround))],
    ['bounds finer than f32', endsFrom(fc.oneof(anyFloat, decimal))],
    ['bounds past the range of f32', endsFrom(fc.oneof(anyFloat, anyDouble))],
  ])('f32 is within 2^-20 of exact arithmetic, with %s', (_, ends) => {
    fc.assert(
      fc.property(scenes(Float32Array, ends, anyFloat), ({ bits, bounds, points }) =>
        expectNearFormula(bits, points, bounds, fit, 20),
      ),
      { numRuns: 400 },
    );
  });

  test.each([Float32Array, Float64Array])('flat axes give cell 0, also off the bounds (%o)', (Type) => {
    expect(cellsOf([8, 8], Type.of(3, 7, 3, 7), { fit })).toEqual([0, 0, 0, 0]);
    const bounds = { min: [0, 7], max: [1, 7] };
    expect(cellsOf([8, 8], Type.of(2, 7, -2, 3e38), { fit, bounds })).toEqual([255, 0, 0, 0]);
  });
});

describe('the edges', () => {
  const stretched = (bits, points, min, max) =>
    cellsOf([bits], points, { fit: 'stretch', bounds: { min: [min], max: [max] } });

  test.each([Float32Array, Float64Array])('a position at max is in the top cell (%o)', (Type) => {
    const bits = fc.integer({ min: 1, max: 32 });
    fc.assert(
      fc.property(
        bits,
        fc.oneof(decimal, anyDouble),
        fc.oneof(decimal.map(Math.fround), anyFloat),
        (width, min, max) => {
          fc.pre(min < max);
          expect(stretched(width, Type.of(max), min, max)).toEqual([2 ** width - 1]);
        },
      ),
      { numRuns: 500 },
    );
  });

  test.each([
    [24, 77.48, 217],
    [25, -92.96, 55],
    [32, 45.79, 197],
  ])('at %i bits, so is an f32 whose two subtractions round down (%d to %d)', (bits, min, max) => {
    expect(stretched(bits, Float32Array.of(max), min, max)).toEqual([2 ** bits - 1]);
  });

  test('one float below max is in the top cell', () => {
    expect(stretched(16, Float32Array.of(1 - 2 ** -24), 0, 1)).toEqual([65535]);
    expect(stretched(32, Float64Array.of(1 - 2 ** -53), 0, 1)).toEqual([2 ** 32 - 1]);
  });

  test.each([
    [Float64Array, Number.MAX_VALUE],
    [Float64Array, 4 * Number.MIN_VALUE],
    [Float32Array, Math.fround(3e38)],
    [Float32Array, 4 * LEAST_F32],
  ])('%o from minus to plus %d keeps its order', (Type, end) => {
    const points = Type.of(-end, -end / 4, -0, 0, end / 4, end);
    expect(cellsOf([2], points)).toEqual([0, 1, 2, 2, 2, 3]);
  });

  test('f64 points a centimetre apart at UTM sizes stay apart', () => {
    const points = Float64Array.of(701362.56, 4485513.72, 701362.57, 4485513.72, 701362.56, 4485513.73);
    const bounds = { min: [701000, 4485000], max: [702024, 4486024] };
    expect(cellsOf([20, 20], points, { bounds })).toEqual([371261, 526049, 371271, 526049, 371261, 526059]);
  });

  test('columns of mixed types are all taken in f64', () => {
    const columns = [Float32Array.of(1), Float64Array.of(1)];
    const bounds = { min: [0, 0], max: [3, 3] };
    expect(cellsOf([32, 32], { columns }, { bounds })).toEqual([0x55555555, 0x55555555]);
  });
});

// Users store keys. A change to any of these is a broken promise, however small the change in rounding.
describe('keys never change', () => {
  const curve = createCurve({ bits: [30, 28, 26] });
  const values = [-12.3, 45.6, 7.89, 100.001, -0.5, 3, 33.3, 20.2, -1.1, 0, 0, 0];
  const given = { min: [-20.1, -3.3, -2.7], max: [128, 50.9, 9.1] };
  const keysOf = (points, options) => {
    const keys = encodeSync(curve, points, options);
    return [2, 3].map((index) => keyAt(curve, keys, index).toString(16)).join(' ');
  };

  test.each([
    [
      'uniform',
      Float32Array,
      '1b50f7cc0333822d47b5a e52f733df331eb86f3fc',
      '1b4fefad4f0c014b4b2a6 e68b2a871843190d885a',
    ],
    [
      'uniform',
      Float64Array,
      '1b50f7cc0333822d7b22e e52f733df331eb868a0f',
      '1b4fefad4f0c014ab03e6 e68b2a871843190df0a6',
    ],
    ['uniform', Int32Array, '1b5ef6fc05699e7605262 e52f733df331eb868a0f', undefined],
    [
      'stretch',
      Float32Array,
      '525dfdde832c8009fbf0b 100b0d26273d53e521e18',
      '4d82d3d0b634af4df57a6 ff057d1f8d7b184d08a7',
    ],
    [
      'stretch',
      Float64Array,
      '525dfdde832c8009fb02e 100b0d26273d53e521e25',
      '4d82d3d0b634af4dc90d8 ff057d1f8d7b184dbba5',
    ],
    ['stretch', Int32Array, '5247a0d254826f7dafc3d 100b0d26273d53e521e25', undefined],
    [
      'gis',
      Float32Array,
      '525dfdde832c8009c4f02 100b0d26273d53e521e3e',
      '4d82d3d0b634af4dc8d28 ff057d1f8d7b184dbb9d',
    ],
    [
      'gis',
      Float64Array,
      '525dfdde832c8009fb011 100b0d26273d53e521e3e',
      '4d82d3d0b634af4dc90d8 ff057d1f8d7b184dbba5',
    ],
    ['gis', Int32Array, '5247a0d254826f7dafe62 100b0d26273d53e521e3e', undefined],
  ])('%s on %o', (fit, Type, withBounds, withoutBounds) => {
    expect(keysOf(Type.from(values), { fit, bounds: given })).toBe(withBounds);
    if (withoutBounds) expect(keysOf(Type.from(values), { fit })).toBe(withoutBounds);
  });
});
