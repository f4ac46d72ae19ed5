import { afterEach, expect, test, vi } from 'vitest';
import { createCurve } from '../../src/curve/curve.js';
import { fitCurve } from '../../src/curve/fit.js';
import { curveWgsl } from '../../src/wgsl.js';

const bounds = { min: [0, 0], max: [4, 1] };
const curve = createCurve({ dims: 2, bits: 4 });
const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
afterEach(() => warn.mockClear());

const CALLS = {
  createCurve: (options) => createCurve({ dims: 2, bits: 4, ...options }),
  fitCurve: (options) => fitCurve(bounds, options),
  'curve.ranges': (options) => curve.ranges([1, 1], [9, 6], options),
  curveWgsl: (options) => curveWgsl(curve, options),
};

test.each([
  ['createCurve', { varient: 'morton' }, "'varient'; did you mean 'variant'?"],
  ['createCurve', { keyBits: 32 }, "'keyBits'; it takes { dims, bits, variant }"],
  ['createCurve', { bounds }, "'bounds'; it takes { dims, bits, variant }"],
  ['fitCurve', { bits: 16 }, "'bits'; did you mean 'keyBits'?"],
  ['fitCurve', { keybits: 16 }, "'keybits'; did you mean 'keyBits'?"],
  ['fitCurve', { fit: 'stretch' }, "'fit'; it takes { keyBits, variant }"],
  ['curve.ranges', { maxRange: 2 }, "'maxRange'; did you mean 'maxRanges'?"],
  ['curveWgsl', { prefx: 'my_' }, "'prefx'; did you mean 'prefix'?"],
])('%s with %j runs as without it, and warns once', (name, options, message) => {
  const call = CALLS[name];
  expect([call(options), call(options)]).toEqual([call({}), call({})]);
  expect(warn.mock.calls).toEqual([[`hilbert-gpu: ${name} ignores ${message}`]]);
});

test("a curve, its clone and a program's own properties get no warning", () => {
  createCurve(curve);
  createCurve({ ...structuredClone(curve), variant: 'morton' });
  for (const call of Object.values(CALLS)) call({ label: 'roads', id: 7 });
  expect(warn).not.toHaveBeenCalled();
});
