// The last release, built from git history: the baseline of the ratios that say "release".
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

export const RELEASE = '8917175';
/** The least speed over the release's that counts as no slower, given the noise. */
export const NO_SLOWER = 0.9;

/** The release's `dist/`, built on first use. It borrows this checkout's packages. */
export function releaseDist(): string {
  const root = resolve('.cache', `release-${RELEASE}`);
  if (!existsSync(join(root, 'dist/types/index.d.ts'))) {
    rmSync(root, { recursive: true, force: true });
    mkdirSync(root, { recursive: true });
    const input = execFileSync('git', ['archive', RELEASE], { maxBuffer: 2 ** 28 });
    execFileSync('tar', ['-x', '-C', root], { input });
    symlinkSync(resolve('node_modules'), join(root, 'node_modules'), 'junction');
    execFileSync('npm', ['run', '--silent', 'build'], { cwd: root, stdio: ['ignore', 2, 2] });
  }
  return join(root, 'dist');
}

export function importRelease(): Promise<typeof import('../src/node.js')> {
  return import(/* @vite-ignore */ pathToFileURL(join(releaseDist(), 'node.js')).href);
}
