// Runs a TypeScript entry: node scripts/run.js bench/main.ts [arguments]. It is bundled first, as the
// library is, since a module runner's indirection would distort timings.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, runnerImport } from 'vite';

const [entry, ...args] = process.argv.slice(2);
const cache = fileURLToPath(new URL('../.cache/', import.meta.url));
const { module } = await runnerImport(fileURLToPath(new URL('plugins/workers.ts', import.meta.url)));
mkdirSync(cache, { recursive: true });
const outDir = mkdtempSync(join(cache, 'run-'));
try {
  await build({
    configFile: false,
    logLevel: 'warn',
    plugins: [module.workers],
    build: {
      ssr: entry,
      // For the workers' files.
      ssrEmitAssets: true,
      outDir,
      target: 'node20',
      rolldownOptions: { output: { entryFileNames: 'main.js' } },
    },
  });
  const { status } = spawnSync(process.execPath, ['--expose-gc', join(outDir, 'main.js'), ...args], {
    stdio: 'inherit',
  });
  process.exitCode = status ?? 1;
} finally {
  rmSync(outDir, { recursive: true });
}
