// Makes a fresh clone ready: packages, a WebGPU adapter, and the build. It does only what is missing.
// With --tests it wants every driver and the browser that the tests use, and with --hardware the compilers
// of the hardware report. Plain Node: nothing is installed yet.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const forTests = process.argv.includes('--tests');
const forHardware = process.argv.includes('--hardware');

const DAWN_DRIVERS = ['chromium', 'libvulkan1', 'libegl1', 'libgles2', 'libegl-mesa0', 'libgl1-mesa-dri'];
const DENO_DRIVERS = ['mesa-vulkan-drivers'];
const COMPILERS = ['mesa-vulkan-drivers', 'libvulkan-dev', 'spirv-tools', 'gcc', 'libc6-dev'];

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

function installDrivers(names) {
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

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  runOrExit('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund']);
}
const sources = ['src', 'shaders', 'scripts/plugins', 'package.json', 'vite.config.ts'];
if (changedAt('dist/types/index.d.ts') < Math.max(...sources.map(changedAt))) {
  runOrExit('npm', ['run', '--silent', 'build']);
}
if (process.platform === 'linux') {
  if (forTests) installDrivers([...DAWN_DRIVERS, ...DENO_DRIVERS]);
  else if (forHardware) installDrivers([...DAWN_DRIVERS, ...COMPILERS]);
  else if (!hasAdapter()) installDrivers(DAWN_DRIVERS);
}
