// The functions of `hilbert-gpu/wgsl`, called from a user's shader.
import { createCurve } from '../../src/index.js';
import { curveWgsl } from '../../src/wgsl.js';
import { assertSame, expectedKeys } from '../support/expected.js';
import { download, runShader, upload } from '../support/gpu-buffers.js';
import { randomCells } from '../support/random.js';
import { equalCurve, nameOf } from './check.js';

const COUNT = 64;

const typeOf = (words) => (words === 1 ? 'u32' : words <= 4 ? `vec${words}u` : `array<u32, ${words}>`);
const eachWord = (words, text) => Array.from({ length: words }, (_, word) => text(word));

/** Statements that apply `call` to record `i` of `input`, and put the result in record `i` of `output`. */
function apply(call, [input, inputWords], [output, outputWords]) {
  const load = eachWord(inputWords, (word) => `${input}[${inputWords} * i + ${word}]`);
  const store = (word) =>
    `${output}[${outputWords} * i + ${word}] = result${outputWords > 1 ? `[${word}]` : ''};`;
  return `{ let result: ${typeOf(outputWords)} = ${call}(${typeOf(inputWords)}(${load})); ${eachWord(outputWords, store).join(' ')} }`;
}

/** Runs each curve's encode and decode in one module. The curves share a grid. */
async function checkModule({ device }, curves) {
  const { dims, keyWords, bits } = curves[0];
  const cells = randomCells(curves[0], COUNT);
  const prefixOf = (n) => (n === 0 ? undefined : `curve${n}_`);
  const code = `${curves.map((curve, n) => curveWgsl(curve, { prefix: prefixOf(n) })).join('\n')}
@group(0) @binding(0) var<storage, read_write> cells: array<u32>;
@group(0) @binding(1) var<storage, read_write> keys: array<u32>;
@group(0) @binding(2) var<storage, read_write> decoded: array<u32>;
@compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
  var i = id.x;
  ${curves
    .map((_, n) => {
      const prefix = prefixOf(n) ?? 'hilbert_';
      return `${apply(`${prefix}encode`, ['cells', dims], ['keys', keyWords])}
  ${apply(`${prefix}decode`, ['keys', keyWords], ['decoded', dims])}
  i += ${COUNT};`;
    })
    .join('\n')}
}`;
  const repeated = Uint32Array.from(curves.flatMap(() => [...cells]));
  // Bits past an axis's width are to be ignored.
  const dirty = repeated.map((cell, i) => cell + 2 ** bits[i % dims]);
  const buffers = [dirty, curves.length * COUNT * keyWords, repeated.length].map((data) =>
    upload(device, data),
  );
  await runShader(device, code, buffers, COUNT);
  assertSame(
    await download(device, buffers[1]),
    curves.flatMap((curve) => [...expectedKeys(curve, cells)]),
    'keys',
  );
  assertSame(await download(device, buffers[2]), repeated, 'cells');
  for (const buffer of buffers) buffer.destroy();
}

const CURVES = [
  equalCurve(1, 20),
  equalCurve(2, 16),
  equalCurve(2, 32, 'composable'),
  equalCurve(3, 10),
  equalCurve(3, 22, 'skilling'),
  equalCurve(4, 32, 'morton'),
  equalCurve(6, 27),
  createCurve({ bits: [32, 32, 12] }),
  createCurve({ bits: [5, 20, 12], variant: 'continuous' }),
];

export const exportedCases = [
  ...CURVES.map((curve) => ({
    name: `the exported WGSL of ${nameOf(curve)} equals the reference`,
    run: (engine) => checkModule(engine, [curve]),
  })),
  {
    name: 'the exported WGSL of several curves lives in one module',
    run: (engine) =>
      checkModule(
        engine,
        ['hamilton', 'composable', 'skilling', 'morton'].map((variant) => equalCurve(3, 11, variant)),
      ),
  },
];
