// f32 positions give the CPU's keys bit for bit, with bounds from the host or found on the GPU.
import fc from 'fast-check';
import { boundsOf, createCurve, encodeSync } from '../../src/index.js';
import { assertSame } from '../support/expected.js';
import { download, submit, upload } from '../support/gpu-buffers.js';
import { randomPositions, randomWords } from '../support/random.js';
import { equalCurve, forAll, nameOf } from './check.js';

const FITS = ['uniform', 'stretch'];
/** Widths below, at and past the 24 bits of an f32, in the shader of four points a thread and of one. */
const CURVES = [
  equalCurve(3, 10),
  createCurve({ bits: [32, 25, 24, 23] }),
  createCurve({ bits: [1, 31, 16, 32, 7] }),
];
const F32_MAX = 3.4028234663852886e38;
const DENORMAL = 2 ** -149;

const RANGES = {
  'a unit box': [0, 1],
  'a box across zero': [-3.7, 11.3],
  'a box far from the origin': [4485513.5, 4485600],
  'a box a few floats wide': [1, 1 + 2 ** -21],
  denormals: [-40 * DENORMAL, 1000 * DENORMAL],
  'one denormal': [0, DENORMAL],
  'the edge of the denormals': [2 ** -127, 2 ** -125],
  'a tiny extent': [-1e-30, 3e-30],
  'an extent just inside 2^-40': [0, 2 ** -40],
  'an extent just inside 2^40': [-(2 ** 39), 2 ** 39],
  'a huge extent': [-3e38, 3e38],
  'all of f32': [-F32_MAX, F32_MAX],
  'bounds between floats': [0.1, 0.7],
  'bounds between floats, far from the origin': [701362.56, 701363.07],
  'bounds within one float': [1 + 1e-10, 1 + 2e-10],
  'bounds past f32': [-Number.MAX_VALUE, Number.MAX_VALUE],
  'bounds wholly above f32': [1e39, 1e60],
  'bounds below the denormals': [-1e-60, 1e-50],
  'no extent': [5, 5],
};

const randomBits = (length, seed) => new Float32Array(Uint32Array.from({ length }, randomWords(seed)).buffer);

/** Positions inside the range, and on each axis the floats at and around both its ends. */
function positionsIn(dims, min, max, seed = 1) {
  const positions = randomPositions(Float32Array, 201 * dims, seed, min, max);
  const words = new Uint32Array(positions.buffer);
  for (let i = 0; i < 6 * dims; i++) {
    const point = Math.floor(i / dims);
    positions[i] = point < 3 ? min : max;
    words[i] += (point % 3) - 1;
  }
  return positions;
}

/** Also zeros of both signs, denormals, the largest floats, and any bits at all. */
function withOddValues(positions, dims, seed = 1) {
  const odd = [0, -0, DENORMAL, -DENORMAL, F32_MAX, -F32_MAX].flatMap((value) => new Array(dims).fill(value));
  return Float32Array.of(...positions, ...odd, ...randomBits(200 * dims, seed));
}

async function checkGivenBounds(engine, curve, positions, bounds, fit) {
  const options = { bounds, fit, invalid: 'last' };
  const keys = await engine.encode(curve, positions, options);
  assertSame(keys, encodeSync(curve, positions, options), `${nameOf(curve)} ${fit} keys`);
}

/** Calls `use` for each curve and fit, with a check of an encoder that finds its bounds on the GPU. */
async function withFoundBounds(engine, curves, use) {
  const { device } = engine;
  for (const curve of curves) {
    for (const fit of FITS) {
      const encoder = await engine.createEncoder(curve, { maxCount: 20_000, fit });
      await use(curve, async (positions, what) => {
        const count = positions.length / curve.dims;
        const points = upload(device, positions);
        await submit(device, (commands) => encoder.record(commands, { points, count }));
        const { min, max } = boundsOf(positions, curve);
        const label = `${what}, ${nameOf(curve)} ${fit}`;
        assertSame(
          await download(device, encoder.bounds, 2 * curve.dims, Float32Array),
          [...min, ...max],
          `${label} bounds`,
        );
        const keys = await download(device, encoder.keys, count * curve.keyWords);
        assertSame(keys, encodeSync(curve, positions, { fit, invalid: 'last' }), `${label} keys`);
        points.destroy();
      });
      encoder.destroy();
    }
  }
}

/** Axis by axis, points in unrelated ranges. */
function spread(ranges, seed) {
  const axes = ranges.map(([min, max], axis) => positionsIn(1, min, max, seed + axis));
  return Float32Array.from(
    { length: axes.length * axes[0].length },
    (_, i) => axes[i % axes.length][Math.floor(i / axes.length)],
  );
}

const anyFloat = fc.float({ noNaN: true, noDefaultInfinity: true });
const anyDouble = fc.double({ noNaN: true, noDefaultInfinity: true });
const anyRange = fc
  .oneof(
    fc.tuple(anyFloat, anyFloat),
    fc.tuple(anyDouble, anyDouble),
    fc
      .tuple(anyFloat, fc.integer({ min: 0, max: 40 }))
      .map(([end, shift]) => [end, end * (1 + 1.1 * 2 ** -shift)]),
  )
  .map((ends) => ends.sort((a, b) => a - b));
const rangesFor = ({ dims }) => fc.array(anyRange, { minLength: dims, maxLength: dims });

export const positionCases = [
  ...Object.entries(RANGES).map(([what, [min, max]]) => ({
    name: `f32 positions give the CPU's keys for ${what}`,
    async run(engine, _, curves = CURVES) {
      for (const curve of curves) {
        const bounds = { min: curve.bits.map(() => min), max: curve.bits.map(() => max) };
        const positions = withOddValues(positionsIn(curve.dims, min, max), curve.dims);
        for (const fit of FITS) await checkGivenBounds(engine, curve, positions, bounds, fit);
      }
    },
  })),
  {
    name: "f32 positions give the CPU's keys for random bounds",
    async run(engine, _, curves = CURVES) {
      for (const curve of curves) {
        await forAll(100, [rangesFor(curve), fc.constantFrom(...FITS), fc.nat()], (ranges, fit, seed) => {
          const bounds = { min: ranges.map(([min]) => min), max: ranges.map(([, max]) => max) };
          return checkGivenBounds(
            engine,
            curve,
            withOddValues(spread(ranges, seed), curve.dims, seed),
            bounds,
            fit,
          );
        });
      }
    },
  },
  {
    name: "bounds found on the GPU, and their keys, are the CPU's",
    run: (engine, _, curves = CURVES) =>
      withFoundBounds(engine, curves, async (curve, check) => {
        const { dims } = curve;
        for (const [what, [min, max]] of Object.entries(RANGES))
          await check(positionsIn(dims, min, max), what);
        await check(randomBits(20_000 * dims, 1), 'any bits');
        await check(new Float32Array(4 * dims).fill(NaN), 'no finite point');
        await check(new Float32Array(4 * dims).fill(-0, dims), 'zeros of both signs');
        await check(new Float32Array(dims).fill(7), 'one point');
        for (let flat = 0; flat < dims; flat++) {
          const positions = randomPositions(Float32Array, 9 * dims);
          await check(
            positions.map((value, i) => (i % dims === flat ? 2 : value)),
            `axis ${flat} flat`,
          );
        }
        await forAll(20, [rangesFor(curve), fc.nat()], (ranges, seed) =>
          check(spread(ranges, seed), 'random'),
        );
      }),
  },
];
