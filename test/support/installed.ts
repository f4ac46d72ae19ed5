// The package as a user gets it: built from a copy of the working tree, and installed outside the checkout.
import { execFile } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };

export const checkout = fileURLToPath(new URL('../../', import.meta.url));

/** Without the test runner's NODE_ENV, and without the variables by which a git hook names its repository. */
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(NODE_ENV$|GIT_)/.test(name))),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  DENO_NO_UPDATE_CHECK: '1',
};

export function attempt(cwd, command, ...args) {
  return new Promise((resolve) => {
    execFile(command, args, { cwd, env }, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}

/** The output of a command that must succeed. */
export async function run(cwd, command, ...args) {
  const { status, stdout, stderr } = await attempt(cwd, command, ...args);
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} ended with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

export const tool = (name) => join(checkout, 'node_modules/.bin', name);

export const temporaryFolder = () => realpathSync(mkdtempSync(join(tmpdir(), 'hilbert-gpu-package-')));

/** All that a commit of the working tree would hold. */
export async function copyWorkingTree(target) {
  const listed = await run(checkout, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const path of listed.split('\0').filter((path) => path && existsSync(join(checkout, path))))
    cpSync(join(checkout, path), join(target, path));
}

/** Packs a copy of the working tree in `folder`, after `prepare(copy)`, and gives the tarball's path. */
export async function pack(folder, prepare = () => {}) {
  const source = join(folder, 'source');
  await copyWorkingTree(source);
  symlinkSync(join(checkout, 'node_modules'), join(source, 'node_modules'), 'junction');
  prepare(source);
  await run(source, 'npm', 'pack', '--pack-destination', folder);
  return join(folder, `hilbert-gpu-${manifest.version}.tgz`);
}

/** A project with the files of test/e2e/consumer, and `packages` installed. */
export async function createProject(folder, ...packages) {
  mkdirSync(folder);
  cpSync(join(checkout, 'test/e2e/consumer'), folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  await run(folder, 'npm', 'install', ...packages);
}

/** What test/e2e/consumer/use.js finds, wherever it runs. */
export const EXPECTED_USE = {
  key: '14111',
  keys: [2, 0, 3, 1],
  order: [1, 3, 0, 2],
  sortedFile: 'x,y\n0,0\n0,1\n1,1\n1,0\n',
  hasWgsl: true,
};

export const EXPECTED_THREADS = { isSame: true, hasWorkerHelped: true, isAlone: false, warnings: [] };

/** The library and the command under Node: first with no `webgpu`, and then after installing it. */
export function testUnderNode(project) {
  const command = (...args) => attempt(project(), 'node_modules/.bin/hilbert-gpu', ...args);
  const encode = (...flags) => command('encode', 'cells.csv', '--cells', '--bits', '5', ...flags);
  const use = (backend) => attempt(project(), process.execPath, 'node.js', 'use', JSON.stringify(backend));

  test('without webgpu, all three entries and the command run on the CPU', async () => {
    expect(existsSync(join(project(), 'node_modules/webgpu'))).toBe(false);
    expect(JSON.parse((await use('auto')).stdout)).toEqual({ ...EXPECTED_USE, backend: 'cpu' });
    expect(await encode()).toMatchObject({ status: 0, stdout: '14111\n0\n' });
    expect((await command('--version')).stdout.trim()).toBe(manifest.version);
  });

  test('require() loads every entry', async () => {
    const names = ['', '/formats', '/search', '/wgsl'].map((entry) => `require('hilbert-gpu${entry}')`);
    const script = `const [main] = [${names}]; main.createCurve({ dims: 3, bits: 5 }).index([5, 10, 20])`;
    expect(
      await run(project(), process.execPath, '--input-type=commonjs', '-p', `${script}.toString()`),
    ).toBe(`${EXPECTED_USE.key}\n`);
  });

  test('threads run, and do not keep the process alive once they are idle', async () => {
    const { status, stdout, stderr } = await attempt(project(), process.execPath, 'node.js', 'useThreads');
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(JSON.parse(stdout)).toEqual(EXPECTED_THREADS);
  });

  test('without webgpu, asking for the GPU says what to install', async () => {
    const refusal = { status: 1, stdout: '', stderr: expect.stringContaining('npm install webgpu') };
    expect(await use('gpu')).toEqual(refusal);
    expect(await encode('--backend', 'gpu')).toEqual(refusal);
  });

  test('with webgpu, they run on the GPU', async () => {
    await run(project(), 'npm', 'install', `webgpu@${manifest.devDependencies.webgpu}`);
    const { status, stdout, stderr } = await use('gpu');
    expect(status, stderr).toBe(0);
    expect(JSON.parse(stdout)).toEqual({ ...EXPECTED_USE, backend: 'gpu' });
    expect(await encode('--backend', 'gpu')).toMatchObject({ status: 0, stdout: '14111\n0\n' });
  });
}
