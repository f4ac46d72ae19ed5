// Every shader compiles in each way that browsers on Windows have. Nothing is run there.
import { translate } from 'naga-wasm';
import { expect, test } from 'vitest';
import { override } from '../../../scripts/instrument.js';
import { createCurve, createEngine } from '../../../src/node.js';
import { equalCurve } from '../../conformance/check.js';
import { exportedCases } from '../../conformance/exported.js';
import { calls, curveCall } from '../../kernels/calls.js';
import { filesMissingFrom } from '../../kernels/locate-wgsl.js';
import { gpuEngine } from '../../support/gpu-engine.js';
import { compilers } from './windows.js';

/** Beyond those of `calls`: the common grids, and the longest shaders. */
const CURVES = [
  equalCurve(2, 16),
  equalCurve(3, 10),
  equalCurve(3, 21),
  equalCurve(8, 8),
  equalCurve(32, 32),
  createCurve({ bits: [13, 7, 4], variant: 'continuous' }),
];

/** The label of each shader that the calls make, by its code. */
async function collectShaders({ device }) {
  const labels = new Map();
  let caller = '';
  const createShaderModule = (descriptor) => {
    labels.set(descriptor.code, descriptor.label ?? `a user's shader in "${caller}"`);
    return device.createShaderModule(descriptor);
  };
  using engine = await createEngine({ backend: 'gpu', device: override(device, { createShaderModule }) });
  for (const { name, run } of [...calls, ...exportedCases, ...CURVES.map(curveCall)]) {
    caller = name;
    await run(engine, createEngine);
  }
  return labels;
}

const collected = await collectShaders(await gpuEngine());
const [shaders, labels] = [[...collected.keys()], [...collected.values()]];

test('the shaders include every .wgsl file', () => expect(filesMissingFrom(shaders)).toEqual([]));

test.each(Object.keys(compilers))('%s compile every shader', async (name) => {
  const outcomes = (await compilers[name](shaders)).map((outcome, i) => ({ ...outcome, label: labels[i] }));
  const slowest = outcomes.toSorted((a, b) => b.seconds - a.seconds).slice(0, 3);
  const times = slowest.map(({ seconds, label }) => `  ${seconds.toFixed(2)} s  ${label}`);
  console.log([`The slowest of ${outcomes.length} shaders with ${name}, in CPU time:`, ...times].join('\n'));
  const failures = outcomes.filter(({ error }) => error !== undefined);
  expect(failures.map(({ label, error }) => `${label}: ${error.slice(0, 1000)}`)).toEqual([]);
});

test("naga translates every shader to Metal's language", () => {
  for (const source of shaders)
    expect(translate({ from: 'wgsl', to: 'msl', source, options: { langVersion: [2, 4] } })).toContain(
      'kernel void',
    );
});

const shaderOf = (declarations, statements) => `
@group(0) @binding(0) var<storage, read_write> data: array<u32>;
@group(0) @binding(1) var<storage> sizes: array<u32>;
${declarations}
@compute @workgroup_size(64)
fn main(@builtin(local_invocation_index) thread: u32) { ${statements} }`;

const REFUSED_AFTER_NAGA = shaderOf(
  'alias Cell = vec3<u32>;',
  'data[thread] = select(Cell(), vec3u(), thread > 1u)[thread];',
);
const REFUSED_BY_FXC = shaderOf(
  'fn sizeOf(n: u32) -> u32 { if (n == 0u) { return 1u; } if (n < sizes[1]) { return sizes[n]; } return 0u; }',
  'if (sizeOf(sizes[0]) == 0u) { return; } data[thread] = 1u; storageBarrier(); data[thread ^ 1u] += 1u;',
);

test.each([
  ['Tint and DXC', [false, false]],
  ['Tint and FXC', [true, false]],
  ['naga and DXC', [false, true]],
])('%s refuse just the valid WGSL that they are known to', async (name, refusals) => {
  const outcomes = await compilers[name]([REFUSED_BY_FXC, REFUSED_AFTER_NAGA]);
  expect(
    outcomes.map(({ error }) => error !== undefined),
    JSON.stringify(outcomes),
  ).toEqual(refusals);
});
