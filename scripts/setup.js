// Makes a fresh clone ready: packages, a WebGPU adapter, and the build. It does only what is missing.
// A flag of PACKAGES adds the programs that one npm script needs. Plain Node: nothing is installed yet.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

/** Dawn opens libEGL.so by that name, which only the -dev package has. */
const DAWN_DRIVERS = ['chromium', 'libvulkan1', 'libegl-dev', 'libgles2', 'libegl-mesa0', 'libgl1-mesa-dri'];
const ALL_DRIVERS = [...DAWN_DRIVERS, 'mesa-vulkan-drivers'];
const WINE = ['wine', 'wine64', 'gcc-mingw-w64-x86-64-win32'];
/** Debian's packages, for each flag. */
const PACKAGES = {
  '--tests': ALL_DRIVERS,
  '--hosts': [...ALL_DRIVERS, ...WINE, 'firefox-esr', 'libjavascriptcoregtk-4.0-bin'],
  '--bench': [...ALL_DRIVERS, 'g++', 'libnanoflann-dev'],
  '--hardware': [...ALL_DRIVERS, 'libvulkan-dev', 'spirv-tools', 'gcc', 'libc6-dev'],
};
/** Where test/hosts/wine.ts looks for Node for Windows. */
const WINDOWS_NODE = '.cache/windows-node';

/** Output goes to stderr, since stdout is the main job's. */
function run(command, args, stdio = ['ignore', 2, 2]) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  return (
    spawnSync(command, args, { cwd: root, stdio, env, shell: process.platform === 'win32' }).status === 0
  );
}

function runOrExit(command, args) {
  if (!run(command, args)) process.exit(1);
}

function changedAt(path) {
  const full = join(root, path);
  if (!existsSync(full)) return 0;
  const stats = statSync(full);
  const inside = stats.isDirectory() ? readdirSync(full).map((name) => changedAt(join(path, name))) : [];
  return Math.max(stats.mtimeMs, ...inside);
}

function hasAdapter() {
  const probe = "(await (await import('./dist/node.js')).createEngine({ backend: 'gpu' })).destroy()";
  return run(process.execPath, ['--input-type=module', '-e', probe], 'ignore');
}

function isInstalled(name) {
  const { stdout } = spawnSync('dpkg-query', ['--status', name], { encoding: 'utf8' });
  return /^Status: .* installed$/m.test(stdout ?? '');
}

function installPackages(names) {
  const missing = names.filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  const install = ['apt-get', 'install', '-y', '-qq', '--no-install-recommends', ...missing];
  // sudo only where it asks for no password.
  const asRoot = ([command, ...args], stdio) =>
    process.getuid() === 0 ? run(command, args, stdio) : run('sudo', ['-n', command, ...args], stdio);
  if (asRoot(['apt-get', '--version'], 'ignore')) {
    console.error(`Installing system packages: ${missing.join(' ')}`);
    asRoot(['apt-get', 'update', '-qq']);
    if (asRoot(install, ['ignore', 'ignore', 2])) return;
  }
  console.error(`System packages are missing. On Debian, run:\n  sudo apt-get install ${missing.join(' ')}`);
}

/** Debian has no Node for Windows, so it comes from conda-forge. */
function installWindowsNode() {
  if (existsSync(join(root, WINDOWS_NODE, 'node.exe'))) return;
  const source = [
    '--override-channels',
    '--channel',
    'conda-forge',
    '--platform',
    'win-64',
    '--no-deps',
    'nodejs=20',
  ];
  if (run('micromamba', ['create', '--yes', '--quiet', '--prefix', join(root, WINDOWS_NODE), ...source]))
    return;
  console.error(`Node for Windows is missing. Install micromamba, or put a node.exe in ${WINDOWS_NODE}.`);
}

const flag = process.argv[2];
if (flag && !PACKAGES[flag]) {
  console.error(`Unknown flag ${flag}. The flags are ${Object.keys(PACKAGES).join(', ')}.`);
  process.exit(2);
}
if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  runOrExit('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund']);
}
const sources = ['src', 'shaders', 'scripts/plugins', 'package.json', 'vite.config.ts'];
if (changedAt('dist/types/index.d.ts') < Math.max(...sources.map(changedAt))) {
  runOrExit('npm', ['run', '--silent', 'build']);
}
if (process.platform === 'linux') {
  if (flag) installPackages(PACKAGES[flag]);
  else if (!hasAdapter()) installPackages(DAWN_DRIVERS);
  if (flag === '--hosts') installWindowsNode();
}
