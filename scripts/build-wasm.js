// Compiles wasm/ into src/cpu/binary.ts, which is committed: node scripts/build-wasm.js [--check]
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';

const root = new URL('../', import.meta.url);
const target = new URL('src/cpu/binary.ts', root);

let binary;
const { error, stderr } = await asc.main(
  [
    'wasm/index.ts',
    ...['--baseDir', fileURLToPath(root), '--outFile', 'kernels.wasm'],
    ...[
      '--enable',
      'simd',
      '--runtime',
      'stub',
      '--optimizeLevel',
      '3',
      '--noAssert',
      '--disableWarning',
      '112',
    ],
  ],
  {
    writeFile(_name, contents) {
      binary = contents;
    },
  },
);
if (error) throw new Error(`${error.message}\n${stderr}`);

// As JSON, since that parses quicker than base64 decodes in a cold engine, and compresses better.
const source = `// Generated from wasm/ by scripts/build-wasm.js. Do not edit.
export const BINARY: string =
  '[${binary}]';
`;
if (!process.argv.includes('--check')) writeFileSync(target, source);
else if (readFileSync(target, 'utf8').replaceAll('\r', '') !== source) {
  console.error('src/cpu/binary.ts is out of date: run node scripts/build-wasm.js');
  process.exitCode = 1;
}
