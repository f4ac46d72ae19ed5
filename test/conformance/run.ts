// The entry that is bundled for hosts that Vitest does not run in.
import { createEngine } from '../../src/index.js';
import { cases } from './cases.js';

/** Runs every case on `navigator.gpu`, and tells `report` of each as `{ name, error }`. */
export async function runCases(report) {
  const engine = await createEngine({ backend: 'gpu' });
  const uncaptured = [];
  engine.device.addEventListener('uncapturederror', ({ error }) => uncaptured.push(error.message));
  for (const { name, run } of cases) {
    const error = await run(engine, createEngine).then(() => uncaptured.splice(0)[0], String);
    await report({ name, error });
  }
  const { description } = engine.info;
  engine.destroy();
  return description;
}
