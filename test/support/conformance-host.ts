// Runs the conformance cases in another host, and makes a test of each.
import { fileURLToPath } from 'node:url';
import { build } from 'vite';
import { expect, test } from 'vitest';
import { minifyWgsl } from '../../scripts/plugins/minify-wgsl.js';
import { cases } from '../conformance/cases.js';

/** The file at `url` and its imports as one ES module, with the shaders minified as they ship. */
export async function bundle(url) {
  const entry = fileURLToPath(url);
  const [{ output }] = await build({
    configFile: false,
    logLevel: 'error',
    plugins: [minifyWgsl],
    build: { write: false, minify: false, target: 'es2022', lib: { entry, formats: ['es'] } },
  });
  return output[0].code;
}

export const bundleCases = () => bundle(new URL('../conformance/run.ts', import.meta.url));

/** `runInHost(report)` calls `runCases(report)` over there, and returns what that does. */
export function testCasesIn(adapterPattern, runInHost) {
  const outcomes = new Map(cases.map(({ name }) => [name, {}]));
  for (const outcome of outcomes.values()) {
    outcome.error = new Promise((resolve) => {
      outcome.settle = resolve;
    });
  }
  const finished = runInHost(({ name, error }) => outcomes.get(name).settle(error ?? null));
  finished.catch(() => {});

  for (const [name, { error }] of outcomes) {
    test(name, async () => {
      const message = await Promise.race([error, finished.then(() => 'the case was not run')]);
      expect(message, message).toBeNull();
    });
  }
  test('the cases ran on the expected adapter', async () => expect(await finished).toMatch(adapterPattern));
}
