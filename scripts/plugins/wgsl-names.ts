// Short names for what the shaders declare for one another. Any file may be joined to any other, so there is one list.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const DECLARED = /(?<=^(?:fn|const|alias|struct|(?:@.*)?var<[^>]*>) )\w+/gm;
/** Users' own shaders call what these declare. */
const PUBLIC = /^search\b|exported|cell-index/;

function textOf(folder: string, takes: (path: string) => boolean): string {
  const paths = (readdirSync(join(ROOT, folder), { recursive: true }) as string[]).sort();
  return paths
    .filter((path) => /\.(wgsl|ts)$/.test(path) && takes(path))
    .map((path) => readFileSync(join(ROOT, folder, path), 'utf8').replace(/\/\/.*|\/\*\*[\s\S]*?\*\//g, ''))
    .join('\n');
}

function listNames(): Map<string, string> {
  const own = textOf('shaders', (path) => !PUBLIC.test(path));
  const host =
    textOf('src/gpu', () => true) +
    textOf('src/search/gpu', () => true) +
    textOf('src', (path) => path === 'wgsl.ts');
  const inHost = host.match(/`[^`]*`|'.*'|\b[A-Z]\w*/g);
  // A member may share such a name, and what `withPrefix` renames is called by its full one.
  const suffixes = own.match(/(?<=\.|\b[a-z]+_)\w+/g);
  const kept = new Set(
    `main ${inHost} ${suffixes} ${textOf('shaders', (path) => PUBLIC.test(path))}`.match(/\w+/g),
  );
  const names = [...new Set(own.match(DECLARED))].filter((name) => !kept.has(name));
  return new Map(names.map((name, i) => [name, String.fromCharCode(65 + i / 26, 97 + (i % 26))]));
}

let names: Map<string, string> | undefined;

export function shortenNames(code: string): string {
  names ??= listNames();
  return code.replace(/(?<![.@\w])\w+/g, (word) => names?.get(word) ?? word);
}
