// Firefox has a WebGPU, a WGSL compiler and a JavaScript engine that are not Chromium's.
import { afterAll, expect, test } from 'vitest';
import { bundle, bundleCases, testCasesIn } from '../support/conformance-host.js';
import { cpuResults } from './cpu-results.js';
import { runInFirefox } from './firefox.js';

const stop = new AbortController();
const { signal } = stop;
afterAll(() => stop.abort());

// Firefox hides an adapter's name, but admits that it is software.
testCasesIn(/software/, async (report) => runInFirefox(await bundleCases(), 'runCases', { report, signal }));

test("the CPU path gives Node's results", async () => {
  const code = await bundle(new URL('cpu-results.ts', import.meta.url));
  expect(await runInFirefox(code, 'cpuResults', { signal })).toEqual(await cpuResults());
});
