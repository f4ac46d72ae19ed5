import { afterAll, expect } from 'vitest';
import { createEngine } from '../../src/node.js';

export const driver = process.env.HILBERT_GPU_DRIVER;

export function expectDriver(description) {
  if (driver) expect(description.toLowerCase()).toContain(driver);
}

/** A GPU engine for one test file, on the driver that the project names. */
export async function gpuEngine() {
  const engine = await createEngine({ backend: 'gpu' });
  expectDriver(engine.info.description);
  const uncaptured = [];
  engine.device.addEventListener('uncapturederror', ({ error }) => uncaptured.push(error.message));
  afterAll(() => {
    engine.destroy();
    expect(uncaptured).toEqual([]);
  });
  return engine;
}
