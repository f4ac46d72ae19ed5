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

// Most bytes become one ASCII character, which gzips far better than base64. src/cpu/wasm.ts reads this.
const text = Array.from(binary, (byte) => {
  const value = (byte + 3) % 256;
  const place = value % 86;
  return ['', '!', '#'][Math.floor(value / 86)] + String.fromCharCode(40 + place + (place >= 52 ? 1 : 0));
}).join('');
const source = `// Generated from wasm/ by scripts/build-wasm.js. Do not edit.
export const BINARY: string =
  '${text}';
`;
if (!process.argv.includes('--check')) writeFileSync(target, source);
else if (readFileSync(target, 'utf8').replaceAll('\r', '') !== source) {
  console.error('src/cpu/binary.ts is out of date: run node scripts/build-wasm.js');
  process.exitCode = 1;
}
