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

export const cases = [
  ...kernelCases,
  ...positionCases,
  ...layoutCases,
  ...sortCases,
  ...neighbourCases,
  ...bufferCases,
  ...exportedCases,
  ...callCases,
];
