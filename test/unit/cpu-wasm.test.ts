import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { loadWasm } from '../../src/cpu/wasm.js';
import { createCurve } from '../../src/curve/curve.js';
import { sortSync } from '../../src/sync.js';
import { randomPositions } from '../support/random.js';

test('the committed binary is the one that wasm/ compiles to', () => {
  const script = fileURLToPath(new URL('../../scripts/build-wasm.js', import.meta.url));
  const { status, stderr } = spawnSync(process.execPath, [script, '--check'], { encoding: 'utf8' });
  expect(status, stderr).toBe(0);
});

test('WebAssembly memory stays under 3 MiB after a large call', () => {
  sortSync(createCurve({ dims: 3, bits: 21 }), randomPositions(Float64Array, 3_000_000));
  expect(loadWasm().exports.memory.buffer.byteLength).toBeLessThan(3 * 2 ** 20);
});
