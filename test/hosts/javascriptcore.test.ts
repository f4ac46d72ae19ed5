// The CPU path in JavaScriptCore, Safari's engine.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import { bundle } from '../support/conformance-host.js';
import { cpuResults } from './cpu-results.js';

/** The shell lacks what a browser would add to the language. */
const MAIN = `
globalThis.performance ??= { now: Date.now };
globalThis.clearTimeout ??= () => {};
globalThis.setImmediate = (callback) => setTimeout(callback, 0);
const { cpuResults } = await import('./results.js');
print(JSON.stringify(await cpuResults()));
quit();`;

const code = await bundle(new URL('cpu-results.ts', import.meta.url));
const inNode = await cpuResults();

function resultsInShell(before = '') {
  const path = scratchFolder();
  writeFileSync(path('results.js'), code);
  writeFileSync(path('main.js'), before + MAIN);
  const { status, stdout, error } = spawnSync('jsc', ['-m', path('main.js')], {
    encoding: 'utf8',
    timeout: 600_000,
  });
  expect(status, error?.message ?? stdout).toBe(0);
  return JSON.parse(stdout);
}

test("it takes every WebAssembly module, and gives Node's results", () => {
  expect(inNode.modules).toBeGreaterThanOrEqual(3);
  expect(resultsInShell()).toEqual(inNode);
});

test("without WebAssembly, as in Safari's Lockdown Mode, it gives the same", () => {
  expect(resultsInShell('delete globalThis.WebAssembly;')).toEqual({ ...inNode, modules: 0 });
});
