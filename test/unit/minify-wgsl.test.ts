import { expect, test } from 'vitest';
import { minify } from '../../scripts/plugins/minify-wgsl.js';
import { assemble, withPrefix } from '../../src/gpu/code/assemble.js';

const inFunction = (parameters, ...lines) => `fn work(${parameters}) {\n  ${lines.join('\n  ')}\n}\n`;

test('locals are shortened, and members, calls and built-in values of the same name are not', () => {
  const source = inFunction(
    '@builtin(position) position: vec4f',
    'let step = step(position.step, LIMIT); // why',
  );
  expect(minify(source)).toBe('fn work(@builtin(position)e:vec4f){let t=step(e.step,LIMIT);}\n');
});

test('tokens do not fuse, within a line or across two', () => {
  const source = inFunction('', 'var all: vec2<i32> = A - -B / *C;', 'return', '  D -', '  -E;');
  expect(minify(source)).toBe('fn work(){var e:vec2<i32> =A- -B/ *C;return D- -E;}\n');
});

test('a function may have more locals than there are letters', () => {
  const lines = Array.from({ length: 60 }, (_, i) => `let value${i} = 0;`);
  expect(new Set(minify(inFunction('', ...lines)).match(/let [a-z]\d?=/g)).size).toBe(60);
});

test('the assembler still unrolls nested loops, and prefixes only top-level names', () => {
  const source = inFunction(
    '',
    'for (var row = 0u; row < 2u; row++) { // unroll',
    '  const first = row;',
    '  for (var column = 0u; column < WIDTH; column++) { // unroll',
    '    if (first > 0u) {',
    '      inner();',
    '    }',
    '  }',
    '  outer();',
    '}',
    'last();',
  );
  const code = withPrefix('my_', assemble({ WIDTH: 3 }, minify(source)));
  const row = ['inner', 'inner', 'inner', 'outer'];
  expect(code.match(/for|inner|outer|last/g)).toEqual([...row, ...row, 'last']);
  expect(code.match(/my_\w+/g)).toEqual(['my_WIDTH', 'my_work']);
});
