import { test } from 'vitest';
import { createEngine } from '../../src/node.js';
import { cases } from '../conformance/cases.js';
import { gpuEngine } from '../support/gpu-engine.js';

const engine = await gpuEngine();

for (const { name, run } of cases) test(name, () => run(engine, createEngine));
