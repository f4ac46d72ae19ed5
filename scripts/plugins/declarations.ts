// Adds the public type declarations to the build. tsc declares every export of every module; only what an
// entry reaches is kept, so that a user's compiler never meets the library's insides.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import type { Plugin } from 'vite';

/** tsc indents all but the first and last line of a top-level statement. */
const STATEMENT = /^(?:\/\*\*[\s\S]*?\*\/\n)?(\w.*\n(?:[ }].*\n)*)/gm;
const LINK = /^(import|export)( type)? \{ (.*?),? \} from '(.*)\.js';/;
const DECLARED = /^(?:export )?(?:declare )?(?:class|const|function|interface|type) (\w+)/;
const HOST_TYPE = /^(GPU[A-Z]\w+|AbortSignal|URL)$/;

const HOST_PREAMBLE = `// Types that belong to the host. These empty interfaces merge with whichever declarations a project has:
// TypeScript's DOM library, @webgpu/types or none. To bring any one of those would clash with the others.
/// <reference lib="es2020" />
/// <reference lib="esnext.disposable" />
`;

const nameOf = (specifier: string): string => specifier.replace('type ', '');

/** The reachable part of each module in `folder`, by its path without an extension. */
function reachable(folder: string, entries: string[]): Map<string, string> {
  const statementsOf = (module: string): RegExpExecArray[] => [
    ...readFileSync(join(folder, `${module}.d.ts`), 'utf8').matchAll(STATEMENT),
  ];
  const used = new Map<string, Set<string>>();
  const hostTypes = new Set<string>();
  const use = (module: string, name: string): void => {
    const names = used.get(module) ?? new Set();
    if (names.has(name)) return;
    used.set(module, names.add(name));
    if (HOST_TYPE.test(name)) hostTypes.add(name);
    for (const [, code] of statementsOf(module)) {
      const link = LINK.exec(code);
      if (link?.[3].split(', ').map(nameOf).includes(name)) use(posix.join(module, '..', link[4]), name);
      if (DECLARED.exec(code)?.[1] !== name) continue;
      for (const [word] of code.replace(/\/\*\*[\s\S]*?\*\//g, '').matchAll(/\w+/g)) use(module, word);
    }
  };
  for (const entry of entries) {
    for (const [, code] of statementsOf(entry).filter(([, code]) => code.startsWith('export'))) {
      for (const name of LINK.exec(code)?.[3].split(', ') ?? DECLARED.exec(code)?.slice(1) ?? [])
        use(entry, nameOf(name));
    }
  }

  const host = `${HOST_PREAMBLE}${[...hostTypes].map((name) => `interface ${name} {}\n`).join('')}`;
  const modules = new Map([['host', host]]);
  for (const [module, names] of used) {
    const kept = statementsOf(module).map(([statement, code]) => {
      const listed = LINK.exec(code)?.[3];
      if (!listed) return names.has(DECLARED.exec(code)?.[1] ?? '') ? statement : '';
      const needed = listed.split(', ').filter((specifier) => names.has(nameOf(specifier)));
      return needed.length ? code.replace(listed, needed.join(', ')) : '';
    });
    const toHost = posix.relative(posix.dirname(module), 'host.d.ts');
    const reference = entries.includes(module) ? `/// <reference path="${toHost}" />\n` : '';
    modules.set(module, `${reference}${kept.join('')}export {};\n`);
  }
  return modules;
}

/** `entries` are paths under src, without an extension. */
export function declarations(entries: string[]): Plugin {
  return {
    name: 'declarations',
    generateBundle() {
      const folder = mkdtempSync(join(tmpdir(), 'hilbert-gpu-types-'));
      try {
        const tsc = ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json', '--outDir', folder];
        execFileSync(process.execPath, tsc, { stdio: ['ignore', 2, 2] });
        for (const [module, source] of reachable(folder, entries))
          this.emitFile({ type: 'asset', fileName: `types/${module}.d.ts`, source });
        // The worker is a script to be started, and exports nothing.
        this.emitFile({ type: 'asset', fileName: 'types/worker.d.ts', source: 'export {};\n' });
      } finally {
        rmSync(folder, { recursive: true });
      }
    },
  };
}
