// Runs Windows programs under Wine, in a prefix of the project's own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CACHE = fileURLToPath(new URL('../../.cache/', import.meta.url));
const WINDOWS_NODE = join(CACHE, 'windows-node/node.exe');
export const WINE_PREFIX = join(CACHE, 'wine');

/** Keeps Wine from downloading Mono and Gecko, and from adding menu entries to the user's desktop. */
const DISABLED = 'mscoree=;mshtml=;winemenubuilder.exe=';

/**
 * Resolves to `{ status, stdout, stderr }`. `nativeDlls` are loaded from their files, in place of Wine's own.
 * Output goes through files, since Node for Windows cannot write to a Unix socket.
 */
export async function runInWine(args, { cwd, env, nativeDlls = [] } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'hilbert-gpu-'));
  const paths = ['stdout', 'stderr'].map((name) => join(folder, name));
  const files = paths.map((path) => openSync(path, 'w'));
  const WINEDLLOVERRIDES = [DISABLED, ...nativeDlls.map((name) => `${name}=n`)].join(';');
  try {
    const wine = spawn('wine', args, {
      cwd,
      env: { ...process.env, WINEPREFIX: WINE_PREFIX, WINEDEBUG: '-all', WINEDLLOVERRIDES, ...env },
      stdio: ['ignore', ...files],
    });
    const [status] = await once(wine, 'exit');
    const [stdout, stderr] = paths.map((path) => readFileSync(path, 'utf8'));
    return { status, stdout, stderr };
  } finally {
    for (const file of files) closeSync(file);
    rmSync(folder, { recursive: true });
  }
}

/** Vitest calls this once, before any test, so that no two tests set up the prefix at once. */
export async function setup() {
  const { status, stderr } = await runInWine(['cmd', '/c', 'exit']);
  if (status !== 0) throw new Error(`Wine does not start: ${stderr}`);
}

/** As `runInWine`, with the arguments of Node for Windows. */
export function runWindowsNode(args, options = {}) {
  if (!existsSync(WINDOWS_NODE))
    throw new Error('Node for Windows is missing: run node scripts/setup.js --hosts');
  // Wine calls itself Windows 7, which Node refuses.
  const env = { NODE_SKIP_PLATFORM_CHECK: '1', ...options.env };
  return runInWine([WINDOWS_NODE, ...args], { ...options, env });
}
