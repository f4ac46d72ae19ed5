import { expect, test } from 'vitest';
import { minify } from '../../scripts/plugins/minify-wgsl.js';
import { assemble } from '../../src/gpu/code/assemble.js';

test('comments go, and loops still unroll', () => {
  const lines = [
    '// Why.',
    'fn work() {',
    '',
    '  for (var row = 0u; row < ROWS; row++) { // unroll',
    '    inner(row / 2u); // How.',
    '  }',
    '}',
    '',
  ];
  const turn = (row) => `  { const row = ${row}u;\n    inner(row / 2u);\n  }\n`;
  expect(assemble({ ROWS: 2 }, minify(lines.join('\n')))).toBe(
    `const ROWS = 2u;\nfn work() {\n${turn(0)}${turn(1)}}\n`,
  );
});
