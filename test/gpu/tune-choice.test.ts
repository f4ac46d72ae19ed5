// What engine.tune makes of noisy times, on a clock that the test sets.
import { expect, onTestFinished, test, vi } from 'vitest';
import { createCurve } from '../../src/node.js';
import { gpuEngine } from '../support/gpu-engine.js';
import { SMALL_LIMITS, spiedEngine } from '../support/gpu-spy.js';

const { device } = await gpuEngine();
const curve = createCurve({ dims: 3, bits: 10 });

/** The encode kernel that is chosen when the nth submission of a kernel takes `time(isDefault, nth)` ms. */
async function choiceWhen(time) {
  const { engine: watched, spy } = await spiedEngine(device, { limits: SMALL_LIMITS });
  const submissions = {};
  let [now, label] = [0, ''];
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  spy.before = (name, [descriptor]) => {
    if (name === 'createBindGroup') label = descriptor.label;
    if (name !== 'submit') return;
    submissions[label] = (submissions[label] ?? 0) + 1;
    now += label.startsWith('encode') ? time(label.includes('table'), submissions[label], now) : 10;
  };
  return (await watched.tune(curve)).kernels.encode;
}

test.each([
  ['a clear gain', 'loop', (isDefault) => (isDefault ? 30 : 20)],
  ['a clear gain with a few slow runs', 'loop', (isDefault, nth) => (isDefault ? 30 : nth % 3 ? 20 : 90)],
  ['a gain of 3%', 'table', (isDefault) => (isDefault ? 30 : 29)],
  ['one lucky run of a slower kernel', 'table', (isDefault, nth) => (isDefault ? 30 : nth === 3 ? 15 : 40)],
  ['a busy spell at the start', 'table', (isDefault, _, now) => (isDefault ? 20 : 30) * (now < 400 ? 4 : 1)],
])('after %s, takes the %s kernel', async (_, expected, time) => {
  expect(await choiceWhen(time)).toBe(expected);
});
