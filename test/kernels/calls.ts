// Real calls that between them run every kernel, in the shape of conformance cases. The checks beside this file watch
// them, and test/hosts hands their shaders to other compilers. Buffers have the exact size, and counts are awkward.
import { override } from '../../scripts/instrument.js';
import { kernelsOf } from '../../src/curve/kernels.js';
import { SPAN, TILE_SIZE } from '../../src/gpu/passes/radix-sort.js';
import { createCurve, encodeSync, sortSync } from '../../src/index.js';
import { passCases } from '../conformance/cases.js';
import { equalCurve, nameOf } from '../conformance/check.js';
import { exportedCases } from '../conformance/exported.js';
import { assertSame } from '../support/expected.js';
import { download, submit, upload } from '../support/gpu-buffers.js';
import { checkKeySort, keysInRuns } from '../support/key-runs.js';
import { columnsOf, strided } from '../support/layouts.js';
import { randomCells, randomPositions } from '../support/random.js';

const curve = equalCurve(3, 10);
const record = ({ device }, pass, input) => submit(device, (commands) => pass.record(commands, input));

/** Every kernel of a curve, both ways, with a bad point. */
export const curveCall = (curve) => ({
  name: `every kernel of ${nameOf(curve)}`,
  async run(engine) {
    const cells = randomCells(curve, 201).fill(0xffffffff, 0, curve.dims);
    const keys = encodeSync(curve, cells, { invalid: 'last' });
    for (const kernel of kernelsOf(curve, 'encode'))
      assertSame(await engine.encode(curve, columnsOf(cells, curve.dims), { invalid: 'last', kernel }), keys);
    for (const kernel of kernelsOf(curve, 'decode'))
      assertSame(
        (await engine.decode(curve, keys, { kernel })).subarray(curve.dims),
        cells.subarray(curve.dims),
      );
  },
});

/** Each file of shaders/curve, and the widths of 32 at which a shift could reach a whole word. */
const CURVES = [
  equalCurve(1, 32),
  equalCurve(2, 32),
  equalCurve(3, 11),
  equalCurve(4, 8),
  equalCurve(32, 2, 'composable'),
  equalCurve(3, 32, 'skilling'),
  equalCurve(2, 16, 'morton'),
  createCurve({ bits: [32, 32, 12] }),
  createCurve({ bits: [2, ...Array(31).fill(1)] }),
  createCurve({ bits: [2, ...Array(31).fill(1)], variant: 'continuous' }),
];

const encoderCall = (layout) => ({
  name: `an encoder of layout ${JSON.stringify(layout)}`,
  async run(engine) {
    const { device } = engine;
    using encoder = await engine.createEncoder(curve, { maxCount: 600, ...layout });
    for (const count of [1, 2, 3, 4, 5, 6, 7, 513, 514, 515]) {
      const positions = randomPositions(Float32Array, 3 * count);
      const exact = strided(positions, 3, layout);
      const inVectors = Float32Array.from({ length: 4 * Math.ceil(exact.length / 4) }, (_, i) => exact[i]);
      for (const array of [exact, inVectors]) {
        for (const keys of [upload(device, count), upload(device, count + 3)]) {
          await record(engine, encoder, { points: upload(device, array), keys, count });
          assertSame(await download(device, keys, count), encodeSync(curve, positions));
        }
      }
    }
  },
});

const keySorterCall = (keyBits) => ({
  name: `a sorter of ${keyBits}-bit keys, in runs of many lengths`,
  async run(engine) {
    const mixed = [400, SPAN - 1, 1, 300, 20, 700, 2, 2 * TILE_SIZE + 1, 430, 5];
    for (const lengths of [[1], [SPAN], [2 * SPAN], [1, 2 * SPAN - 1, 63], mixed]) {
      const keys = keysInRuns(keyBits, lengths);
      using sorter = await engine.createKeySorter({ maxCount: keys.length, keyBits });
      await record(engine, sorter, { keys: upload(engine.device, 4), count: upload(engine.device, 1) });
      await checkKeySort(engine.device, sorter, keyBits, keys);
    }
  },
});

const cellTableCall = (cellLevel) => ({
  name: `a sorter with a cell table of level ${cellLevel}`,
  async run(engine) {
    const { device } = engine;
    using sorter = await engine.createSorter(curve, { maxCount: 2051, cellLevel });
    for (const count of cellLevel ? [1, 3, 2051] : [3]) {
      const positions = randomPositions(Float32Array, 3 * count)
        .fill(NaN, 4, 6)
        .fill(NaN, -1);
      const [keys, order] = [upload(device, count), upload(device, count)];
      await record(engine, sorter, { points: upload(device, positions), keys, order, count });
      assertSame(await download(device, order), sortSync(curve, positions, { invalid: 'last' }).order);
    }
  },
});

/** Those that sort come together, so that an engine still has the sort's pipelines, which are slow to make. */
export const calls = [
  ...[30, 63].map(keySorterCall),
  ...[0, 2].map(cellTableCall),
  ...passCases,
  exportedCases.at(-1),
  ...CURVES.map(curveCall),
  ...[{}, { offset: 5 }, { stride: 4 }, { stride: 11, offset: 6 }].map(encoderCall),
  {
    name: 'an encoder on a device that fails the check of its rounding',
    async run({ device }, createEngine) {
      const createShaderModule = ({ label, code }) =>
        device.createShaderModule({
          label,
          code: code.replace('atomicAdd(&agreements', 'atomicMax(&agreements'),
        });
      using engine = await createEngine({ backend: 'gpu', device: override(device, { createShaderModule }) });
      const positions = randomPositions(Float32Array, 3 * 201).fill(0, 0, 3);
      assertSame(await engine.encode(curve, positions), encodeSync(curve, positions));
    },
  },
  {
    name: 'Morton codes, both ways',
    async run(engine) {
      const cells = randomCells(curve, 201);
      const [codes, keys] = [equalCurve(3, 10, 'morton'), curve].map((either) => encodeSync(either, cells));
      assertSame(await engine.mortonToHilbert(curve, codes), keys);
      assertSame(await engine.hilbertToMorton(curve, keys), codes);
    },
  },
  {
    name: 'a decoder, with a count far past its buffers',
    async run(engine) {
      const { device } = engine;
      const wide = equalCurve(4, 16);
      using decoder = await engine.createDecoder(wide, { maxCount: 600 });
      const count = upload(device, Uint32Array.of(0xffffffff));
      for (const length of [1, 2, 3, 6, 514]) {
        const cells = randomCells(wide, length);
        const out = upload(device, cells.length);
        await record(engine, decoder, { keys: upload(device, encodeSync(wide, cells)), cells: out, count });
        assertSame(await download(device, out), cells);
      }
    },
  },
  {
    name: 'a gather, with entries that are no index',
    async run(engine) {
      const { device } = engine;
      const strides = [1, 2, 4];
      using gather = await engine.createGather({ maxCount: 3, strides });
      const sources = strides.map((stride) => upload(device, new Uint32Array(3 * stride).fill(7)));
      const targets = strides.map((stride) => upload(device, 3 * stride));
      await record(engine, gather, {
        order: upload(device, Uint32Array.of(2, 3, 0xffffffff)),
        sources,
        targets,
      });
      assertSame(await download(device, targets[1]), [7, 7, 0, 0, 0, 0]);
    },
  },
];
