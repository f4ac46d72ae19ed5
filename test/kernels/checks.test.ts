// Each check sees the faults that it is for, and passes their mended forms.
import { expect, test } from 'vitest';
import { override } from '../../scripts/instrument.js';
import { createCurve, createEngine } from '../../src/node.js';
import { runShader, submit, upload } from '../support/gpu-buffers.js';
import { gpuEngine } from '../support/gpu-engine.js';
import { checkedDevice } from './checked-device.js';
import { filesMissingFrom } from './locate-wgsl.js';

const { device, takeReport } = checkedDevice((await gpuEngine()).device);

/** Two workgroups run the statements. */
async function faultsOf(statements) {
  const code = `alias Pair = array<u32, 2>;
struct Box { sides: array<vec2<u32>, 6> }
@group(0) @binding(0) var<storage, read_write> data: array<u32>;
var<workgroup> tile: array<u32, 64>;
var<workgroup> single: u32;
var<workgroup> sum: atomic<u32>;
@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) t: u32) {
  var own = 0u;
  ${statements}
  data[id.x] = own;
}`;
  await runShader(device, code, [upload(device, 256)], 128);
  return (await takeReport()).faults;
}

test.each([
  ['own = data[id.x + 129u];', 'data[id.x + 129u], at 256 of 256'],
  ['own = select(0u, data[data[id.x] + 256u], t > 99u);', 'data[data[id.x] + 256u], at 256 of 256'],
  ['own = tile[t + 1u];', 'tile[t + 1u], at 64 of 64'],
  ['var pair: Pair; pair[t % 3u] = 1u; own = pair[0];', 'pair[t % 3u], at 2 of 2'],
  ['var box: Box; own = box.sides[t % 7u].x;', 'box.sides[t % 7u], at 6 of 6'],
])('an index is out of bounds in %s', async (statements, fault) => {
  expect(await faultsOf(statements)).toEqual([`out of bounds: ${fault}, in ""`]);
});

test.each([
  'own = 1u << COUNT;',
  'own = 8u>>COUNT;',
  'own = id.x; own >>= 0u + COUNT;',
  'own = (id.xy >> vec2u(1u, COUNT)).y;',
  'own = 1u << ((1u << COUNT) % 2u);',
  'own = select(0u, 1u << COUNT, false);',
])('a shift may count to 31 and not to 32 in %s', async (statements) => {
  expect(await faultsOf(statements.replace('COUNT', 'min(t, 31u)'))).toEqual([]);
  const faults = await faultsOf(statements.replace('COUNT', 'min(t, 32u)'));
  expect(faults).toEqual([expect.stringMatching(/^a shift by 32 or more/)]);
});

test.each([
  ['tile', 'tile[t] = t; workgroupBarrier(); own = tile[63u - t];'],
  ['tile', 'own = tile[0]; workgroupBarrier(); if (t == 63u) { tile[0] += 1u; }'],
  ['tile', 'tile[t] = t; storageBarrier(); workgroupBarrier(); own = tile[t ^ 1u];'],
  ['single', 'if (t == 5u) { single = 1u; } workgroupBarrier(); while (own < single) { own++; }'],
  [
    'single',
    'own = workgroupUniformLoad(&single); if (t == 0u) { single = 1u; } workgroupBarrier(); own = single;',
  ],
  ['sum', 'atomicAdd(&sum, t); workgroupBarrier(); own = atomicLoad(&sum);'],
  ['sum', 'own = atomicAdd(&sum, t); workgroupBarrier(); atomicMax(&sum, t);'],
  ['data', 'own = data[id.x ^ 1u]; workgroupBarrier(); storageBarrier();'],
])('threads race on %s without the last barrier of %s', async (variable, statements) => {
  expect(await faultsOf(statements)).toEqual([]);
  const faults = await faultsOf(statements.replace(/(.*)\b\w+Barrier\(\);/, '$1'));
  expect(faults).toEqual([expect.stringContaining(`a race on ${variable}: `)]);
});

test('workgroups race whatever barriers they have', async () => {
  const faults = await faultsOf('own = data[id.x ^ 64u]; storageBarrier();');
  expect(faults).toEqual(['a race on data: data[id.x] = own; and own = data[id.x ^ 64u]; storageBarrier();']);
});

test("one of the library's kernels races without its barrier, and the report names the lines", async () => {
  const shaders = [];
  const createShaderModule = ({ label, code }) => {
    shaders.push(code);
    return device.createShaderModule({
      label,
      code: code.replace('workgroupBarrier();', ''),
    });
  };
  using engine = await createEngine({ backend: 'gpu', device: override(device, { createShaderModule }) });
  using encoder = await engine.createEncoder(createCurve({ dims: 1, bits: 8 }), { maxCount: 10 });
  await submit(device, (commands) => encoder.record(commands, { points: upload(device, 10) }));
  const { faults } = await takeReport();
  expect(faults).toContainEqual(
    expect.stringMatching(/^a race on groupExtremes: .*bounds.wgsl:\d+ and .*bounds.wgsl:\d+$/),
  );
  expect(filesMissingFrom(shaders)).toContain('sort/finish.wgsl');
  expect(filesMissingFrom(shaders)).not.toContain('bounds.wgsl');
});
