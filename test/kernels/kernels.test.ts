// Every kernel runs with no race, no index out of bounds and no shift by 32 or more.
import { afterAll, describe, expect, test } from 'vitest';
import { override } from '../../scripts/instrument.js';
import { createEngine } from '../../src/node.js';
import { gpuEngine } from '../support/gpu-engine.js';
import { calls } from './calls.js';
import { checkedDevice } from './checked-device.js';
import { allShaderFiles, filesMissingFrom } from './locate-wgsl.js';

const { device, takeReport } = checkedDevice((await gpuEngine()).device);
const shaders = [];
function createShaderModule({ label, code }) {
  shaders.push(code);
  // A workgroup of the sort would take several tiles only among some 400,000 keys.
  return device.createShaderModule({ label, code: code.replace(/(?<=const ENOUGH_ROWS = )\d+/, '2') });
}
const engine = await createEngine({ backend: 'gpu', device: override(device, { createShaderModule }) });
afterAll(() => engine.destroy());

const neededBarriers = new Set();

test.each(calls.map(({ name, run }) => [name, run]))('%s', async (_, run) => {
  // The report comes first, since it may explain a wrong result.
  const outcome = run(engine, createEngine);
  await outcome.catch(() => {});
  const report = await takeReport();
  for (const line of report.neededBarriers) neededBarriers.add(line);
  expect(report.faults).toEqual([]);
  await outcome;
});

describe('together, those calls', () => {
  test('include every .wgsl file', () => expect(filesMissingFrom(shaders)).toEqual([]));

  test('would race without any one of the barriers', () => {
    const barriers = allShaderFiles().match(/(workgroup|storage)Barrier\(\);.*/g);
    expect(barriers.filter((line) => !neededBarriers.has(line))).toEqual([]);
  });
});
