// What every WebGPU host must get right. A case is `{ name, run(engine, createEngine) }`, and uses no
// test runner's API.
import { bufferCases } from './buffers.js';
import { callCases } from './calls.js';
import { exportedCases } from './exported.js';
import { kernelCases } from './kernels.js';
import { layoutCases } from './layouts.js';
import { neighbourCases } from './neighbours.js';
import { positionCases } from './positions.js';
import { sortCases } from './sorting.js';
import { treeCases } from './tree.js';

/** Each kernel but the curves' runs in one of these. They also feed the checks of test/kernels and the compilers. */
export const passCases = [...sortCases, ...neighbourCases, ...treeCases, ...bufferCases];

export const cases = [
  ...kernelCases,
  ...positionCases,
  ...layoutCases,
  ...passCases,
  ...exportedCases,
  ...callCases,
];
