// The import direction of docs/architecture.md.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const source = fileURLToPath(new URL('../../src/', import.meta.url));

const CORE = ['points', 'curve', 'threads', 'base'];

/** What each folder or top-level file of src may import, besides itself. */
const MAY_IMPORT = {
  base: [],
  threads: ['base'],
  curve: ['base'],
  points: ['curve', 'threads', 'base'],
  cpu: CORE,
  gpu: [...CORE, 'shaders'],
  order: [...CORE, 'cpu'],
  formats: [...CORE, 'order', 'papaparse', 'laz-perf'],
  engine: [...CORE, 'cpu', 'gpu', 'order'],
  node: [...CORE, 'cpu', 'gpu', 'engine', 'node:', 'webgpu'],
  'sync.ts': [...CORE, 'cpu', 'order'],
  search: [...CORE, 'cpu', 'gpu', 'order', 'engine', 'shaders'],
  'tasks.ts': ['threads', 'cpu', 'order', 'search'],
  'worker.ts': ['threads', 'tasks.ts'],
  'wgsl.ts': [...CORE, 'gpu', 'shaders'],
  'index.ts': [...CORE, 'cpu', 'gpu', 'order', 'engine', 'sync.ts', 'search'],
  'node.ts': ['engine', 'node', 'index.ts'],
  measure: [...CORE, 'cpu', 'gpu', 'order', 'search', 'index.ts'],
  cli: [
    ...CORE,
    'cpu',
    'order',
    'formats',
    'engine',
    'search',
    'tasks.ts',
    'measure',
    'node',
    'sync.ts',
    'node.ts',
    'node:',
  ],
};

function partOf(file, specifier) {
  if (specifier.startsWith('node:')) return 'node:';
  const path = specifier.startsWith('.') ? posix.join(file, '..', specifier) : specifier;
  return path
    .replace(/^\.\.\/(node_modules\/)?/, '')
    .split('/')[0]
    .replace(/\.js$/, '.ts');
}

const imports = readdirSync(source, { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replaceAll('\\', '/'))
  .flatMap((file) => {
    const found = readFileSync(source + file, 'utf8').matchAll(
      /(?:^(?:import|export|\}).* from |^import |\bimport\()'([^']+)'/gm,
    );
    return Array.from(found, (match) => ({ file, from: file.split('/')[0], to: partOf(file, match[1]) }));
  });

test('every part of src has a rule', () => {
  expect(new Set(imports.map(({ from }) => from))).toEqual(new Set(Object.keys(MAY_IMPORT)));
});

test('the rules point one way', () => {
  const parts = Object.keys(MAY_IMPORT);
  const upwards = parts.flatMap((part, i) => MAY_IMPORT[part].filter((other) => parts.indexOf(other) >= i));
  expect(upwards).toEqual([]);
});

test('each part imports only what its rule allows', () => {
  expect(imports.filter(({ from, to }) => from !== to && !MAY_IMPORT[from]?.includes(to))).toEqual([]);
});
