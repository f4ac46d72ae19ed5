// WGSL promises no rounding mode, and keys must not depend on it.
import { describe, expect, test } from 'vitest';
import float from '../../shaders/float.wgsl?raw';
import exact from '../../shaders/rounding/exact.wgsl?raw';
import { withPrefix } from '../../src/gpu/code/assemble.js';
import { createCurve, encodeSync } from '../../src/node.js';
import { positionCases } from '../conformance/positions.js';
import { assertSame } from '../support/expected.js';
import { download, runShader, upload } from '../support/gpu-buffers.js';
import { gpuEngine } from '../support/gpu-engine.js';
import { spiedEngine } from '../support/gpu-spy.js';
import { randomPositions, randomWords } from '../support/random.js';

const { device } = await gpuEngine();
// Widths below, at and past the 24 bits of an f32, in a shader that compiles quickly.
const curve = createCurve({ bits: [32, 24, 23, 21, 1], variant: 'morton' });
const positions = randomPositions(Float32Array, 5 * 2000, 1, -3.7, 11.3);
const STRETCH = { fit: 'stretch' };

const TO_NEAREST = '(aligned & 255u) + (kept & 1u) > 128u';
/** When another mode adds one to the magnitude. */
const MODES = {
  'toward zero': 'false',
  upward: '(aligned & 255u) != 0u && signBit == 0u',
  'to nearest, ties away from zero': '(aligned & 255u) >= 128u',
};

/** An engine on a device that rounds the given operators in another mode. */
async function engineRounding(mode, operators = '-*', isChecked = true) {
  const { engine, spy } = await spiedEngine(device);
  const arithmetic = withPrefix('device_', exact.replace(TO_NEAREST, MODES[mode]));
  spy.before = (name, [descriptor]) => {
    if (name !== 'createShaderModule' || (!isChecked && descriptor.label === 'rounding check')) return;
    const code = descriptor.code.replace(/return a ([-*]) b;/g, (statement, operator) =>
      operators.includes(operator)
        ? `return device_${operator === '-' ? 'difference' : 'product'}(a, b);`
        : statement,
    );
    if (code !== descriptor.code) descriptor.code = code + arithmetic;
  };
  return engine;
}

test('the integer arithmetic gives the nearest f32, ties to even', async () => {
  const count = 2 ** 17;
  const next = randomWords(7);
  const words = new Uint32Array(2 * count);
  for (let i = 0; i < count; i++) {
    // Exponents near each other and far apart; short fractions make ties, and like ones cancel.
    const field = 70 + (next() % 110);
    const fraction = () => (next() & 0x7fffff & (-1 << (next() % 24))) ^ (next() % 8 ? 0 : 0x7fffff);
    words[2 * i] = (next() << 31) | (field << 23) | fraction();
    const other = (next() << 31) | ((field + (i % 2 ? (next() % 71) - 35 : next() % 2)) << 23) | fraction();
    words[2 * i + 1] = i % 16 ? other : [0, words[2 * i], words[2 * i] + 1][next() % 3];
  }
  const operands = new Float32Array(words.buffer);
  const pairs = upload(device, operands);
  const main = `@group(0) @binding(0) var<storage, read_write> pairs: array<vec2f>;
    @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
      let pair = pairs[id.x];
      pairs[id.x] = vec2(difference(pair.x, pair.y), product(pair.x, pair.y));
    }`;
  await runShader(device, float + exact + main, [pairs], count);
  const results = await download(device, pairs, 2 * count, Float32Array);
  const expected = operands.map((_, i) =>
    i % 2 ? operands[i - 1] * operands[i] : operands[i] - operands[i + 1],
  );
  const isNormal = (i) =>
    Number.isFinite(expected[i]) && (expected[i] === 0 || Math.abs(expected[i]) > 2 ** -126);
  expect(results.findIndex((result, i) => isNormal(i) && result !== expected[i])).toBe(-1);
});

describe('a device', () => {
  test('that truncates would change many keys, if it were not checked', async () => {
    const keys = await (await engineRounding('toward zero', '-*', false)).encode(curve, positions, STRETCH);
    const expected = encodeSync(curve, positions, STRETCH);
    expect(keys.filter((word, i) => word !== expected[i]).length).toBeGreaterThan(500);
  });

  test.each([
    ['upward', '-*'],
    ['toward zero', '*'],
    ['to nearest, ties away from zero', '-'],
    ['to nearest, ties away from zero', '*'],
  ])('that rounds %s in %s gives the same keys', async (mode, operators) => {
    const engine = await engineRounding(mode, operators);
    assertSame(await engine.encode(curve, positions, STRETCH), encodeSync(curve, positions, STRETCH));
  });

  test('that truncates gives the same keys for every kind of bounds', async () => {
    const engine = await engineRounding('toward zero');
    for (const { run } of positionCases) await run(engine, undefined, [curve]);
  });
});

describe('the check', () => {
  test('runs once, only for f32 positions, and lets a device that passes use its own arithmetic', async () => {
    const { engine, spy } = await spiedEngine(device);
    const modules = [];
    spy.before = (name, [descriptor]) => name === 'createShaderModule' && modules.push(descriptor);
    await engine.encode(curve, new Uint32Array(5));
    expect(spy.calls.submit).toBe(1);
    await Promise.all([1, 2].map(() => engine.encode(curve, positions, STRETCH)));
    expect(spy.calls.submit).toBe(4);
    expect(modules.at(-1).code).toContain('return a * b;');
  });

  test('is tried again after a failure, which leaves no buffer', async () => {
    const { engine, spy } = await spiedEngine(device);
    spy.before = (name) => name === 'submit' && spy.raise('internal', 'injected');
    await expect(engine.encode(curve, positions, STRETCH)).rejects.toThrow('injected');
    expect(spy.live.size).toBe(0);
    spy.before = () => {};
    assertSame(await engine.encode(curve, positions, STRETCH), encodeSync(curve, positions, STRETCH));
  });
});
