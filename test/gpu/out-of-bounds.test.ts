// Every kernel, on buffers of the exact size and awkward counts, indexes no array out of bounds. The engine of
// each test checks that as the test ends.
import { describe, expect, test } from 'vitest';
import { kernelsOf } from '../../src/curve/kernels.js';
import { createCurve, encodeSync, sortSync } from '../../src/node.js';
import { neighbourCases } from '../conformance/neighbours.js';
import { boundsCheckedEngine } from '../support/bounds-checked.js';
import { assertSame } from '../support/expected.js';
import { download, runShader, submit, upload } from '../support/gpu-buffers.js';
import { gpuEngine } from '../support/gpu-engine.js';
import { columnsOf, strided } from '../support/layouts.js';
import { randomCells, randomPositions } from '../support/random.js';

const { device: real } = await gpuEngine();
const curve = createCurve({ dims: 3, bits: 10 });
const run = ({ device }, recorder, input) => submit(device, (commands) => recorder.record(commands, input));

describe('no index is out of bounds', () => {
  test.each([
    ['data[0] = data[id.x + 1u];', 'data[id.x + 1u]', 64],
    ['data[0] = select(0u, data[data[id.x] + 64u], data[1] > 0u);', 'data[data[id.x] + 64u]', 64],
    ['shared4[id.x % 5u] = 1u; data[0] = shared4[0];', 'shared4[id.x % 5u]', 4],
    ['var own: Pair; own[id.x % 3u] = 1u; data[0] = own[0];', 'own[id.x % 3u]', 2],
    ['var box: Box; data[0] = box.sides[id.x % 7u].x;', 'box.sides[id.x % 7u]', 6],
  ])('the check sees the fault in %s', async (statements, site, length) => {
    const { engine, takeFault } = await boundsCheckedEngine(real);
    const code = `alias Pair = array<u32, 2>;
struct Box { sides: array<vec2<u32>, 6> }
@group(0) @binding(0) var<storage, read_write> data: array<u32>;
var<workgroup> shared4: array<u32, 4>;
@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) { ${statements} }`;
    await runShader(engine.device, code, [upload(real, 64)], 64);
    expect(await takeFault()).toBe(`${site} in "": index ${length}, length ${length}`);
  });

  test.each([{}, { offset: 5 }, { stride: 4 }, { stride: 11, offset: 6 }])(
    'an encoder of layout %j',
    async (layout) => {
      const { engine } = await boundsCheckedEngine(real);
      const encoder = await engine.createEncoder(curve, { maxCount: 600, ...layout });
      for (const count of [1, 2, 3, 4, 5, 6, 7, 513, 514, 515]) {
        const positions = randomPositions(Float32Array, 3 * count);
        const exact = strided(positions, 3, layout);
        const inVectors = Float32Array.from({ length: 4 * Math.ceil(exact.length / 4) }, (_, i) => exact[i]);
        for (const array of [exact, inVectors]) {
          for (const keys of [upload(real, count), upload(real, count + 3)]) {
            await run(engine, encoder, { points: upload(real, array), keys, count });
            assertSame(await download(real, keys, count), encodeSync(curve, positions));
          }
        }
      }
    },
  );

  test('a decoder, with a count far past its buffers', async () => {
    const { engine } = await boundsCheckedEngine(real);
    const wide = createCurve({ dims: 4, bits: 16 });
    const decoder = await engine.createDecoder(wide, { maxCount: 600 });
    const count = upload(real, Uint32Array.of(0xffffffff));
    for (const length of [1, 2, 3, 6, 514]) {
      const cells = randomCells(wide, length);
      const out = upload(real, cells.length);
      await run(engine, decoder, { keys: upload(real, encodeSync(wide, cells)), cells: out, count });
      assertSame(await download(real, out), cells);
    }
  });

  test('a gather, with entries that are no index', async () => {
    const { engine } = await boundsCheckedEngine(real);
    const strides = [1, 3, 4];
    const gather = await engine.createGather({ maxCount: 3, strides });
    const [sources, targets] = [1, 2].map(() => strides.map((stride) => upload(real, 3 * stride)));
    await run(engine, gather, { order: upload(real, Uint32Array.of(2, 3, 0xffffffff)), sources, targets });
  });

  test.each([[[9, 9]], [[12, 11, 9]], [[5, 5, 5, 5, 5]]])(
    'every kernel of %j, with bad points and keys',
    async (bits) => {
      const { engine } = await boundsCheckedEngine(real);
      const curve = createCurve({ bits });
      const cells = randomCells(curve, 201).fill(0xffffffff, 0, 7);
      const expected = encodeSync(curve, cells, { invalid: 'last' });
      for (const kernel of kernelsOf(curve, 'encode'))
        assertSame(
          await engine.encode(curve, columnsOf(cells, curve.dims), { invalid: 'last', kernel }),
          expected,
        );
      for (const kernel of kernelsOf(curve, 'decode')) await engine.decode(curve, expected, { kernel });
    },
  );

  test('a sorter with a cell table, on outputs of the exact size', async () => {
    const { engine } = await boundsCheckedEngine(real);
    const sorter = await engine.createSorter(curve, { maxCount: 2051, cellLevel: 2 });
    for (const count of [1, 3, 2051]) {
      const positions = randomPositions(Float32Array, 3 * count)
        .fill(NaN, 4, 9)
        .fill(NaN, -1);
      const [keys, order] = [upload(real, count), upload(real, count)];
      await run(engine, sorter, { points: upload(real, positions), keys, order, count });
      assertSame(await download(real, order), sortSync(curve, positions, { invalid: 'last' }).order);
    }
  });

  test.each(neighbourCases)('$name', async ({ run }) => run((await boundsCheckedEngine(real)).engine));
});
