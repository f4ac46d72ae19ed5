// Ends each statement of a .wgsl file with a comment that says where it stands. An assembled shader then tells which
// files it is made of, and a check can name the line of a fault.
import { readdirSync, readFileSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Plugin } from 'vite';

const SHADERS = fileURLToPath(new URL('../../shaders/', import.meta.url));

function located(path: string): string {
  const name = relative(SHADERS, path).replaceAll(sep, '/');
  const lines = readFileSync(path, 'utf8').split('\n');
  return lines.map((line, i) => (/[;{]$/.test(line) ? `${line} // ${name}:${i + 1}` : line)).join('\n');
}

export const locateWgsl: Plugin = {
  name: 'locate-wgsl',
  enforce: 'pre',
  load: (id) =>
    id.endsWith('.wgsl?raw')
      ? `export default ${JSON.stringify(located(id.slice(0, -'?raw'.length)))};`
      : null,
};

/** The text of every file under shaders/, with those comments. */
export function allShaderFiles(): string {
  const names = readdirSync(SHADERS, { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith('.wgsl'),
  );
  return names.map((name) => located(SHADERS + name)).join('\n');
}

/** The files under shaders/ that none of these shaders includes. */
export function filesMissingFrom(shaders: string[]): string[] {
  const filesOf = (code: string): Set<string> => new Set(code.match(/(?<=\/\/ )\S+\.wgsl(?=:\d+$)/gm));
  const included = filesOf(shaders.join('\n'));
  return [...filesOf(allShaderFiles())].filter((name) => !included.has(name));
}

/** Leaves the sort's loops as loops. They do the same, and with the checks in them compile in a third of the time. */
export const keepSortLoops: Plugin = {
  name: 'keep-sort-loops',
  transform: (code, id) => (id.includes('/shaders/sort/') ? code.replaceAll(' // unroll', '') : null),
};
