// Deno's WebGPU is wgpu, and its WGSL compiler is naga, as in Firefox.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';
import { bundleCases, testCasesIn } from '../support/conformance-host.js';

const DENO = fileURLToPath(new URL('../../node_modules/.bin/deno', import.meta.url));
const MAIN = `import { runCases } from './cases.js';
const print = (value) => console.log(JSON.stringify(value));
print({ adapter: await runCases(print) });`;

const folder = mkdtempSync(join(tmpdir(), 'hilbert-gpu-'));
const stop = new AbortController();
afterAll(() => {
  stop.abort();
  rmSync(folder, { recursive: true });
});

// Mesa's software Vulkan driver, lavapipe, calls itself llvmpipe.
testCasesIn(process.env.CI ? /llvmpipe/ : /./, async (report) => {
  writeFileSync(join(folder, 'cases.js'), await bundleCases());
  writeFileSync(join(folder, 'main.js'), MAIN);
  const deno = spawn(
    DENO,
    ['run', '--unstable-webgpu', '--no-remote', '--no-npm', '--no-config', 'main.js'],
    {
      cwd: folder,
      env: { ...process.env, DENO_NO_UPDATE_CHECK: '1', DENO_DIR: folder, NO_COLOR: '1' },
      signal: stop.signal,
    },
  );
  let adapter: string | undefined;
  createInterface(deno.stdout).on('line', (line) => {
    const message = JSON.parse(line);
    if (message.name) report(message);
    else adapter = message.adapter;
  });
  const [[status, signal], stderr] = await Promise.all([once(deno, 'close'), text(deno.stderr)]);
  if (status !== 0) throw new Error(`Deno ended with ${signal ?? status}: ${stderr}`);
  return adapter;
});
