// Compiles wasm/ into three files of src/, which are committed: node scripts/build-wasm.js [--check]
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

const root = new URL('../', import.meta.url);

/** A second round, for size. The first has inlined all that speed needs, and this one takes none of it back. */
function shrunk(binary) {
  const module = binaryen.readBinary(binary);
  const { SIMD128, BulkMemory, BulkMemoryOpt, MutableGlobals, SignExt, NontrappingFPToInt } =
    binaryen.Features;
  module.setFeatures(SIMD128 | BulkMemory | BulkMemoryOpt | MutableGlobals | SignExt | NontrappingFPToInt);
  binaryen.setOptimizeLevel(2);
  binaryen.setShrinkLevel(2);
  binaryen.setOneCallerInlineMaxSize(-1);
  binaryen.setFastMath(false);
  module.optimize();
  return module.emitBinary();
}

async function build(entry, output, flags = [], finish = (binary) => binary) {
  const target = new URL(output, root);
  let binary;
  const { error, stderr } = await asc.main(
    [
      entry,
      ...flags,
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

  // Most bytes become one ASCII character, which gzips far better than base64. src/base/wasm.ts reads this.
  const text = Array.from(finish(binary), (byte) => {
    const value = (byte + 3) % 256;
    const place = value % 86;
    return ['', '!', '#'][Math.floor(value / 86)] + String.fromCharCode(40 + place + (place >= 52 ? 1 : 0));
  }).join('');
  const source = `// Generated from ${entry.replace('index.ts', '')} by scripts/build-wasm.js. Do not edit.
export const BINARY: string =
  '${text}';
`;
  if (!process.argv.includes('--check')) writeFileSync(target, source);
  else if (readFileSync(target, 'utf8').replaceAll('\r', '') !== source) {
    console.error(`${output} is out of date: run node scripts/build-wasm.js`);
    process.exitCode = 1;
  }
}

await build('wasm/index.ts', 'src/cpu/binary.ts', [], shrunk);
// Modules of their own, so that a bundle carries only those that it uses.
await build('wasm/order/index.ts', 'src/order/chunks/binary.ts', ['--importMemory', '--zeroFilledMemory']);
await build('wasm/search/index.ts', 'src/search/binary.ts', ['--importMemory', '--zeroFilledMemory']);
