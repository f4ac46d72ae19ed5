// Every kernel against the BigInt reference and against other libraries' keys.
import fc from 'fast-check';
import { kernelsOf } from '../../src/curve/kernels.js';
import { createCurve, keyAt } from '../../src/index.js';
import { allCells, assertSame, expectedKeys, packKeys } from '../support/expected.js';
import { randomCells } from '../support/random.js';
import classic2d from '../vectors/classic2d.json' with { type: 'json' };
import libhilbert from '../vectors/libhilbert.json' with { type: 'json' };
import libhilbertWide from '../vectors/libhilbert-wide-patched.json' with { type: 'json' };
import pmtiles from '../vectors/pmtiles.json' with { type: 'json' };
import rawrun3d from '../vectors/rawrun3d.json' with { type: 'json' };
import skilling from '../vectors/skilling.json' with { type: 'json' };
import { assert, equalCurve, forAll, gridOf, nameOf, shareOf, takesShare } from './check.js';

const VECTORS = { classic2d, pmtiles, rawrun3d, libhilbert, libhilbertWide, skilling };
const VARIANTS = ['hamilton', 'composable', 'skilling', 'morton'];

/** Each list of widths in each variant that takes it. */
function curvesOf(variants, shapes) {
  return variants.flatMap((variant) =>
    shapes
      .filter((bits) => variant !== 'skilling' || new Set(bits).size === 1)
      .map((bits) => createCurve({ bits, variant })),
  );
}

const equal = (dims, bits) => new Array(dims).fill(bits);

/** Random cells, after both ends of the grid and of the curve. The count is no multiple of four. */
function sampleCells(curve, seed = 1) {
  const cells = randomCells(curve, curve.keyBits > 256 ? 41 : 301, seed);
  const top = curve.bits.map((bits) => 2 ** bits - 1);
  cells.set([...top.map(() => 0), ...top, ...curve.point(2n ** BigInt(curve.keyBits) - 1n)]);
  return cells;
}

async function checkKernels(engine, curve, cells, keys = expectedKeys(curve, cells)) {
  for (const kernel of kernelsOf(curve, 'encode')) {
    assertSame(await engine.encode(curve, cells, { kernel }), keys, `${nameOf(curve)} ${kernel} keys`);
  }
  for (const kernel of kernelsOf(curve, 'decode')) {
    assertSame(await engine.decode(curve, keys, { kernel }), cells, `${nameOf(curve)} ${kernel} cells`);
  }
}

async function checkConversions(engine, curve, cells) {
  const keys = expectedKeys(curve, cells);
  const codes = expectedKeys(createCurve({ bits: curve.bits, variant: 'morton' }), cells);
  for (const kernel of kernelsOf(curve, 'encode')) {
    assertSame(
      await engine.mortonToHilbert(curve, codes, { kernel }),
      keys,
      `${nameOf(curve)} ${kernel} keys`,
    );
  }
  for (const kernel of kernelsOf(curve, 'decode')) {
    assertSame(
      await engine.hilbertToMorton(curve, keys, { kernel }),
      codes,
      `${nameOf(curve)} ${kernel} codes`,
    );
  }
}

const SMALL = [
  ...curvesOf(VARIANTS, [equal(2, 6), equal(3, 4), equal(4, 3), equal(5, 2), [5, 2, 4]]),
  ...curvesOf(['hamilton'], [[1], [9], equal(2, 1), equal(3, 1), equal(4, 1), equal(12, 1)]),
  ...curvesOf(
    ['continuous'],
    [
      [3, 8],
      [2, 5, 4],
      [1, 4, 2, 3],
      [2, 1, 4, 1, 3, 2],
    ],
  ),
  ...curvesOf(['skilling'], [[9], equal(3, 1), equal(12, 1)]),
  ...curvesOf(
    ['composable'],
    [
      [3, 8],
      [1, 4, 2, 3],
      [2, 1, 3, 1, 2, 2],
    ],
  ),
];

/** Grids whose keys end at a word's boundary, or just past one. Each is checked in these variants. */
const LARGE = [
  ...[
    equal(4, 32),
    equal(3, 11),
    equal(3, 22),
    equal(2, 32),
    [32, 32, 12],
    equal(5, 13),
    [32],
    equal(32, 32),
  ].map((bits) => curvesOf(VARIANTS, [bits])),
  ...[
    equal(2, 16),
    equal(3, 10),
    equal(3, 21),
    equal(3, 32),
    equal(32, 1),
    [1, 32],
    [16, 4, 1],
    [32, 1, 17, 15],
  ].map((bits) => curvesOf(['hamilton'], [bits])),
  ...[
    [16, 7, 7],
    [1, 1, 28],
    [12, 32, 31],
    [17, 1, 32, 15],
  ].map((bits) => curvesOf(['continuous'], [bits])),
  curvesOf(['hamilton', 'morton', 'continuous'], [Array.from({ length: 32 }, (_, axis) => axis + 1)]),
];

const CONVERTED = [
  ...curvesOf(['hamilton'], [equal(2, 17), equal(3, 22), [32, 32, 12], equal(4, 9), equal(5, 13), [7]]),
  ...curvesOf(['composable', 'skilling', 'morton'], [equal(3, 11)]),
  ...curvesOf(['continuous'], [[9, 20, 14]]),
];

/** On both sides of each doubling of the scans and ladders, and of each word of the key. */
const CIRCUIT_WIDTHS = [2, 4, 5, 7, 8, 9, 15, 16, 17, 24, 25, 31];

const anyCurve = fc
  .tuple(
    fc.array(fc.integer({ min: 1, max: 32 }), { minLength: 1, maxLength: 7 }),
    fc.constantFrom(...VARIANTS, 'continuous'),
    fc.boolean(),
  )
  .map(([bits, variant, isEqual]) =>
    isEqual || variant === 'skilling'
      ? equalCurve(bits.length, bits[0], variant)
      : createCurve({ bits, variant }),
  );

export const kernelCases = [
  ...SMALL.map((curve) => ({
    name: `every kernel of ${nameOf(curve)} equals the reference on every cell`,
    run: (engine) => checkKernels(engine, curve, allCells(curve)),
  })),
  ...LARGE.map((curves, i) => ({
    name: `every kernel equals the reference on a grid of ${gridOf(curves[0])} bits`,
    async run(engine) {
      for (const curve of shareOf(engine, curves, 4, i))
        await checkKernels(engine, curve, sampleCells(curve));
    },
  })),
  {
    name: 'every kernel converts to and from Morton codes',
    async run(engine) {
      for (const curve of shareOf(engine, CONVERTED, 4))
        await checkConversions(engine, curve, sampleCells(curve));
    },
  },
  {
    name: 'every cell of a small grid converts to and from its Morton code',
    run: (engine) => checkConversions(engine, equalCurve(3, 3), allCells(equalCurve(3, 3))),
  },
  ...[2, 3, 4, 8].map((dims) => ({
    name: `the ${dims}D circuit equals the reference at many widths`,
    async run(engine) {
      for (const [i, bits] of shareOf(engine, CIRCUIT_WIDTHS, 4, 1).entries()) {
        const curve = equalCurve(dims, bits, ['hamilton', 'composable', 'continuous'][i % 3]);
        const cells = sampleCells(curve);
        const keys = expectedKeys(curve, cells);
        const options = { kernel: 'circuit' };
        assertSame(await engine.decode(curve, keys, options), cells, `${nameOf(curve)} cells`);
        if (dims === 2) assertSame(await engine.encode(curve, cells, options), keys, `${nameOf(curve)} keys`);
      }
    },
  })),
  {
    name: 'every kernel of a random curve equals the reference',
    run: (engine) =>
      forAll(takesShare(engine) ? 3 : 12, [anyCurve, fc.nat()], (curve, seed) =>
        checkKernels(engine, curve, sampleCells(curve, seed)),
      ),
  },
  ...Object.entries(VECTORS).map(([name, { variant, cases }]) => ({
    name: `keys equal the ${name} vectors`,
    async run(engine) {
      for (const { bits, points, keys } of shareOf(engine, cases, 10, 3)) {
        const curve = createCurve({ bits, variant });
        const expected = packKeys(curve, keys.map(BigInt));
        assertSame(await engine.encode(curve, Uint32Array.from(points.flat())), expected, nameOf(curve));
      }
    },
  })),
  {
    name: 'consecutive keys are one step apart, across words too, and come back from their cells',
    async run(engine) {
      const curves = curvesOf(VARIANTS.slice(0, 3), [equal(2, 32), equal(3, 22), equal(4, 32), equal(5, 13)]);
      curves.push(
        ...curvesOf(
          ['continuous'],
          [
            [9, 28, 3],
            [5, 20, 2, 11, 7],
          ],
        ),
      );
      for (const curve of shareOf(engine, curves, 3, 1)) {
        const first = 2n ** BigInt(32 * (curve.keyWords - 1)) - 500n;
        const keys = packKeys(
          curve,
          Array.from({ length: 1000 }, (_, i) => first + BigInt(i)),
        );
        const cells = await engine.decode(curve, keys);
        for (let at = curve.dims; at < cells.length; at += curve.dims) {
          const step = curve.bits.reduce(
            (sum, _, axis) => sum + Math.abs(cells[at + axis] - cells[at + axis - curve.dims]),
            0,
          );
          assert(step === 1, `${nameOf(curve)} takes a step of ${step} at key ${at / curve.dims}`);
        }
        assertSame(await engine.encode(curve, cells), keys, nameOf(curve));
      }
    },
  },
  {
    name: 'a compact index keeps the order of the full index',
    async run(engine) {
      for (const compact of curvesOf(
        ['hamilton', 'composable', 'morton'],
        [
          [5, 2, 4],
          [32, 32, 12],
        ],
      )) {
        const full = equalCurve(compact.dims, Math.max(...compact.bits), compact.variant);
        const cells = randomCells(compact, 2000);
        const orderOn = async (curve) => {
          const words = await engine.encode(curve, cells);
          const keys = Array.from({ length: 2000 }, (_, i) => keyAt(curve, words, i));
          return keys.map((_, i) => i).sort((a, b) => Number(keys[a] - keys[b]));
        };
        assertSame(await orderOn(compact), await orderOn(full), nameOf(compact));
      }
    },
  },
];
