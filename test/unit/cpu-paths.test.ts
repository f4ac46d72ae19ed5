import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createCurve, mortonOf } from '../../src/curve/curve.js';
import { VARIANTS } from '../../src/curve/shape.js';
import { plainBounds } from '../../src/points/bounds.js';
import { readCells } from '../../src/points/cells.js';
import { encodeJob, keyJob } from '../../src/points/jobs.js';
import { viewPoints } from '../../src/points/layout.js';
import { describeCpuPaths } from '../support/cpu-paths.js';
import { allCells, assertSame, expectedKeys, packKeys, referenceKeys } from '../support/expected.js';
import { randomCells, randomPositions } from '../support/random.js';

const repeat = (dims, bits) => new Array(dims).fill(bits);
const isEven = (bits) => bits.every((width) => width === bits[0]);
const curvesOf = (bits) =>
  VARIANTS.filter((variant) => variant !== 'skilling' || isEven(bits)).map((variant) =>
    createCurve({ bits, variant }),
  );

const SMALL = [
  [1],
  [7],
  [1, 1],
  [5, 5],
  [2, 6],
  [6, 1],
  [3, 3, 3],
  [4, 1, 3],
  [1, 2, 5],
  [2, 2, 2, 2],
  [3, 1, 2, 3],
  [2, 4, 1, 3],
  repeat(5, 2),
  [3, 1, 1, 2, 3],
  repeat(9, 1),
];
const LARGE = [
  [32],
  [16, 16],
  [17, 17],
  [32, 32],
  [32, 1],
  repeat(3, 11),
  repeat(3, 22),
  repeat(3, 32),
  [32, 32, 12],
  [24, 23, 17],
  [7, 16, 7],
  [1, 1, 28],
  [9, 32, 1, 20, 14, 9],
  repeat(4, 8),
  repeat(4, 32),
  repeat(5, 13),
  repeat(31, 3),
  repeat(32, 32),
];
const TYPES = [
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
];

const widths = (maxLength) =>
  fc.array(fc.integer({ min: 1, max: 32 }), { minLength: 1, maxLength, size: 'max' });
const anyCurve = (maxDims) =>
  fc
    .tuple(widths(maxDims), fc.boolean(), fc.constantFrom(...VARIANTS))
    .map(([bits, even, variant]) =>
      createCurve({ bits: even || variant === 'skilling' ? bits.map(() => bits[0]) : bits, variant }),
    );

/** The keys that `readCells` and the reference give. */
function definedKeys(curve, points, options) {
  const job = encodeJob(curve, points, options, plainBounds);
  const cells = new Uint32Array(job.count * curve.dims);
  const invalid = new Uint8Array(job.count);
  readCells(job, 0, job.count, cells, invalid);
  const valid = cells.map((cell, i) => (invalid[Math.floor(i / curve.dims)] ? 0 : cell));
  const largest = 2n ** BigInt(curve.keyBits) - 1n;
  return packKeys(
    curve,
    referenceKeys(curve, valid).map((key, i) => (invalid[i] ? largest : key)),
  );
}

describeCpuPaths((cpu, path) => {
  function checkCells(curve, cells) {
    const name = `${curve.variant} [${curve.bits}]`;
    const keys = expectedKeys(curve, cells);
    assertSame(cpu.encodeSync(curve, cells), keys, `${name} keys`);
    assertSame(cpu.decodeSync(curve, keys), cells, `${name} cells`);
    const codes = cpu.encodeSync(mortonOf(curve), cells);
    for (const [direction, from, to] of [
      ['encode', codes, keys],
      ['decode', keys, codes],
    ]) {
      const job = keyJob(curve, direction, from, {}, mortonOf);
      cpu.decodeRange(job, 0, job.count);
      assertSame(job.out, to, `${name} ${direction}d from keys`);
    }
  }

  test('equals the reference on every cell of small grids', () => {
    for (const curve of SMALL.flatMap(curvesOf)) checkCells(curve, allCells(curve));
  });

  test('equals the reference across word boundaries, corners included', () => {
    for (const curve of LARGE.flatMap(curvesOf)) {
      const cells = randomCells(curve, 131).fill(0, 0, curve.dims);
      cells.set(
        curve.bits.map((bits) => 2 ** bits - 1),
        curve.dims,
      );
      checkCells(curve, cells);
    }
  });

  test('equals the reference in 2D at every width, on cells and positions, straight after a wider curve', () => {
    const widest = createCurve({ dims: 2, bits: 32 });
    const ones = new Uint32Array(4).fill(0xffffffff);
    for (let bits = 1; bits <= 32; bits++) {
      const curve = createCurve({ dims: 2, bits, variant: VARIANTS[bits % 3] });
      for (const Type of [Float32Array, Float64Array]) {
        const positions = randomPositions(Type, 40);
        cpu.encodeSync(widest, cpu.decodeSync(widest, ones).fill(0xffffffff));
        assertSame(cpu.encodeSync(curve, positions), definedKeys(curve, positions, {}), `${bits} bits`);
      }
      checkCells(curve, randomCells(curve, 20));
    }
  });

  test.each([4, 32])('equals the reference on any curve of up to %i axes', (maxDims) => {
    const property = fc.property(anyCurve(maxDims), fc.nat(), (curve, seed) =>
      checkCells(curve, randomCells(curve, 12, seed)),
    );
    fc.assert(property, { numRuns: 120 });
  });

  test('gives the defined keys and bounds for any values, array types and layout', () => {
    const value = fc.oneof(
      { weight: 12, arbitrary: fc.double({ min: -300, max: 300, noNaN: true }) },
      { weight: 12, arbitrary: fc.integer({ min: -2000, max: 30000 }).map((cents) => cents / 100) },
      fc.float(),
      fc.double(),
      fc.constantFrom(NaN, Infinity, -Infinity, -0, 2 ** 31, 2 ** 32 - 1),
    );
    const type = fc.constantFrom(...TYPES, Float32Array, Float32Array, Float64Array);
    const input = fc.record({
      curve: anyCurve(4),
      values: fc.array(value, { minLength: 4, maxLength: 60, size: 'max' }),
      types: fc.array(type, { minLength: 1, maxLength: 2 }),
      padding: fc.constantFrom('columns', 0, 0, 1, 5, 60, 200),
      offset: fc.nat(3),
      fit: fc.constantFrom('uniform', 'stretch', 'gis'),
      ends: fc.option(fc.tuple(value, value).filter((ends) => ends.every(Number.isFinite))),
    });
    const property = fc.property(input, ({ curve, values, types, padding, offset, fit, ends }) => {
      const { dims } = curve;
      const count = Math.floor(values.length / dims);
      const layout = padding === 'columns' ? {} : { stride: dims + padding, offset };
      const columns = curve.bits.map((_, axis) =>
        types[axis % types.length].from(values.slice(axis * count, (axis + 1) * count)),
      );
      let points = { columns };
      if (padding !== 'columns') {
        points = new types[0](offset + (count - 1) * layout.stride + dims).fill(NaN);
        for (let i = 0; i < count * dims; i++) {
          points[offset + Math.floor(i / dims) * layout.stride + (i % dims)] = values[i];
        }
      }
      const bounds = ends
        ? { min: repeat(dims, Math.min(...ends)), max: repeat(dims, Math.max(...ends)) }
        : undefined;
      const options = { ...layout, fit, bounds, invalid: 'last' };
      expect(cpu.boundsOf(points, { dims, ...layout })).toEqual(
        plainBounds(viewPoints(points, dims, layout)),
      );
      assertSame(cpu.encodeSync(curve, points, options), definedKeys(curve, points, options));
    });
    fc.assert(property, { numRuns: 1500 });
  });

  test.each([Float32Array, Float64Array])('rounds as defined at every width, from a %o', (Type) => {
    for (let bits = 1; bits <= 32; bits++) {
      const curve = createCurve({ bits: [bits] });
      const points = randomPositions(Type, 300, bits, -0.4, 7.3);
      const options = { bounds: { min: [-0.1], max: [7.1] } };
      assertSame(cpu.encodeSync(curve, points, options), definedKeys(curve, points, options));
    }
  });

  test('gives the same keys and bounds in every layout, over many blocks', () => {
    const curve = createCurve({ bits: [14, 13, 9] });
    const count = 9001;
    for (const Type of [Float32Array, Float64Array]) {
      const packed = randomPositions(Type, 3 * count, 2, -5, 9);
      packed.set([100, NaN, 0], 3 * 4100);
      packed.set([Infinity, -100, 0], 3 * 9000);
      const keys = definedKeys(curve, packed, { invalid: 'last' });
      const bounds = plainBounds(viewPoints(packed, 3));
      const columns = [0, 1, 2].map((axis) => packed.filter((_, i) => i % 3 === axis));
      const layouts = [3, 4, 64, 65].map((stride) => {
        const bytes = new SharedArrayBuffer((count * stride + 3) * Type.BYTES_PER_ELEMENT);
        const points = new Type(bytes).fill(NaN).subarray(1);
        for (let i = 0; i < count; i++) points.set(packed.subarray(3 * i, 3 * i + 3), 2 + i * stride);
        return [points, { stride, offset: 2 }];
      });
      for (const [points, layout] of [[{ columns }, {}], ...layouts]) {
        expect(cpu.boundsOf(points, { dims: 3, ...layout })).toEqual(bounds);
        assertSame(cpu.encodeSync(curve, points, { ...layout, invalid: 'last' }), keys);
      }
    }
  });

  test('fills only the range that it is given', () => {
    const curve = createCurve({ dims: 3, bits: 11 });
    const cells = randomCells(curve, 5000);
    const keys = expectedKeys(curve, cells);
    const encoding = encodeJob(curve, cells, { out: keys.map(() => 7) }, plainBounds);
    cpu.encodeRange(encoding, 3, 4321);
    assertSame(
      encoding.out,
      keys
        .slice()
        .fill(7, 0, 2 * 3)
        .fill(7, 2 * 4321),
    );
    const decoding = keyJob(curve, 'decode', keys, { out: cells.map(() => 7) });
    cpu.decodeRange(decoding, 3, 4321);
    assertSame(
      decoding.out,
      cells
        .slice()
        .fill(7, 0, 3 * 3)
        .fill(7, 3 * 4321),
    );
  });

  test('names the first invalid point or key, and forgets it in the next call', () => {
    const curve = createCurve({ dims: 2, bits: 10 });
    const cells = Int32Array.from(randomCells(curve, 9000));
    cells[2 * 5001] = -1;
    cells[2 * 5000 + 1] = 1024;
    expect(() => cpu.encodeSync(curve, cells)).toThrow('point 5000, axis 1: got 1024');
    expect(cpu.encodeSync(curve, Int32Array.of(0, 0))).toEqual(Uint32Array.of(0));
    const keys = new Uint32Array(9000).fill(2 ** 20, 5000);
    expect(() => cpu.decodeSync(curve, keys)).toThrow('key 5000: got 1048576');
    expect(cpu.decodeSync(curve, Uint32Array.of(0))).toEqual(Uint32Array.of(0, 0));
  });

  test('tells a negative cell from a large one at 32 bits', () => {
    const curve = createCurve({ dims: 2, bits: 32 });
    const columns = [Uint32Array.of(2 ** 32 - 1, 0), Int8Array.of(1, -1)];
    expect(() => cpu.encodeSync(curve, { columns })).toThrow('point 1, axis 1: got -1');
  });

  test('runs jobs in turns, each from where it is told to start', () => {
    const jobs = [repeat(3, 32), [32, 32, 9, 32]].flatMap((bits) => {
      const curve = createCurve({ bits });
      const cells = randomCells(curve, path === 'WebAssembly' ? 200_000 : 30_000);
      const keys = cpu.encodeSync(curve, cells);
      const encoding = encodeJob(curve, cells, {}, plainBounds);
      const decoding = keyJob(curve, 'decode', keys, {});
      return [
        {
          job: encoding,
          steps: cpu.mapSteps(encoding),
          expected: keys,
          yields: [],
        },
        {
          job: decoding,
          steps: cpu.mapSteps(decoding),
          expected: cells,
          yields: [],
        },
      ];
    });
    for (let turn = 0; turn < 100; turn++)
      for (const { steps, yields } of jobs) yields.push(steps.next().value);
    for (const { job, expected, yields } of jobs) {
      expect(yields[0]).toBeLessThan(1);
      expect(yields.findLast(Boolean)).toBe(1);
      assertSame(job.out, expected);
    }
  });
});
