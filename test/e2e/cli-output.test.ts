// Nothing is lost, whatever happens to the output.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { CLI, outcome, runCli, scratchFolder, startCli, tryCli } from '../support/cli.js';
import { makeLas } from '../support/point-files.js';

const [UNSORTED, SORTED] = ['x,y\n1,1\n0,0\n', 'x,y\n0,0\n1,1\n'];
/** More than a pipe holds, and more than one window. */
const ROWS = '1.000000000000 2.000000000000\n'.repeat(80_000);
const STREAM = ['encode', '-', '--bounds', '0,0,9,9'];

function folderWith(name, data) {
  const path = scratchFolder();
  fs.writeFileSync(path(name), data);
  return path;
}

function contentsOf(path) {
  return Object.fromEntries(
    fs.readdirSync(path()).map((name) => [name, fs.readFileSync(path(name), 'latin1')]),
  );
}

test('-o may name the input', async () => {
  const path = folderWith('a.csv', UNSORTED);
  await runCli(['sort', path('a.csv'), '-o', path('a.csv')]);
  expect(contentsOf(path)).toEqual({ 'a.csv': SORTED });
});

test('a bad row late in a stream leaves the old output', async () => {
  const path = folderWith('keys', 'old');
  const result = await tryCli([...STREAM, '-o', path('keys')], `${ROWS}1 x\n`);
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('stdin: line 80001') });
  expect(contentsOf(path)).toEqual({ keys: 'old' });
});

test('a path that cannot be used is named', async () => {
  const path = folderWith('a.csv', UNSORTED);
  const results = await Promise.all([
    tryCli(['info', path('b.csv')]),
    tryCli(['sort', path('a.csv'), '-o', path('none/b.csv')]),
    tryCli(['sort', path('a.csv'), '-o', path()]),
  ]);
  expect(results).toMatchObject([
    { status: 1, stderr: `hilbert-gpu: cannot read ${path('b.csv')}: no such file or directory\n` },
    { status: 1, stderr: `hilbert-gpu: cannot write ${path('none/b.csv')}: no such file or directory\n` },
    { status: 1, stderr: `hilbert-gpu: cannot write ${path()}: it is a directory\n` },
  ]);
});

test('with --bounds, keys come before the input ends, and a closed pipe ends quietly', async () => {
  const child = startCli(STREAM);
  const result = outcome(child);
  child.stdin.write(ROWS);
  await once(child.stdout, 'data');
  child.stdout.destroy();
  child.stdin.write(ROWS);
  expect(await result).toMatchObject({ status: 0, stderr: '' });
});

describe.skipIf(process.platform === 'win32')('on POSIX', () => {
  test('a link stays a link, and the file keeps its mode', async () => {
    const path = folderWith('a.csv', UNSORTED);
    fs.chmodSync(path('a.csv'), 0o660);
    fs.symlinkSync('a.csv', path('link.csv'));
    await runCli(['sort', path('link.csv'), '-o', path('link.csv')]);
    expect(fs.readlinkSync(path('link.csv'))).toBe('a.csv');
    expect(fs.statSync(path('a.csv')).mode & 0o777).toBe(0o660);
    expect(contentsOf(path)).toEqual({ 'a.csv': SORTED, 'link.csv': SORTED });
  });

  const inShell = (path, line) =>
    outcome(spawn('sh', ['-c', `"$0" "$1" ${line}`, process.execPath, CLI], { cwd: path() }));

  test.for([
    'sort a.csv -o - >> a.csv',
    'sort - -o /dev/stdout < a.csv >> a.csv',
    'sort a.csv -o /dev/fd/3 3>> a.csv',
    'encode a.csv --bounds 0,0,9,9 1<> a.csv',
    'decode a.csv --bits 4,4 >> a.csv',
  ])('%s is refused before any write', async (line) => {
    const path = folderWith('a.csv', UNSORTED);
    const stderr = expect.stringContaining('the output is redirected into the input');
    expect(await inShell(path, line)).toMatchObject({ status: 1, stderr });
    expect(contentsOf(path)).toEqual({ 'a.csv': UNSORTED });
  });

  test('the output may be appended to another file', async () => {
    const path = folderWith('a.csv', UNSORTED);
    await inShell(path, 'sort a.csv -o - >> b.csv');
    expect(contentsOf(path)).toEqual({ 'a.csv': UNSORTED, 'b.csv': SORTED });
  });

  test('a named pipe is written to, not replaced', async () => {
    const path = scratchFolder();
    await outcome(spawn('mkfifo', [path('pipe')]));
    const [read] = await Promise.all([
      outcome(spawn('cat', [path('pipe')])),
      runCli(['sort', '-', '-o', path('pipe')], UNSORTED),
    ]);
    expect(read.stdout).toBe(SORTED);
    expect(fs.statSync(path('pipe')).isFIFO()).toBe(true);
  });

  test.each(['SIGINT', 'SIGTERM'])('%s during a write leaves the old output', async (signal) => {
    const path = folderWith('keys', 'old');
    const child = startCli([...STREAM, '-o', path('keys')]);
    const result = outcome(child);
    child.stdin.write(ROWS);
    await vi.waitFor(() => expect(fs.readdirSync(path())).toHaveLength(2), 60_000);
    child.kill(signal);
    expect(await result).toMatchObject({ signal, stderr: '' });
    expect(contentsOf(path)).toEqual({ keys: 'old' });
  });

  test('a write that runs out of room leaves the input whole', async () => {
    const path = folderWith('a.las', makeLas({ count: 5000 }).bytes);
    const before = contentsOf(path);
    const command = [process.execPath, CLI, 'sort', path('a.las'), '-o', path('a.las')];
    const result = await outcome(spawn('sh', ['-c', 'ulimit -f 20; exec "$@"', 'sh', ...command]));
    expect(result).toMatchObject({
      status: 1,
      stderr: `hilbert-gpu: cannot write ${path('a.las')}: file too large\n`,
    });
    expect(contentsOf(path)).toEqual(before);
  });

  test('a file past the limit of a sort in memory is refused at once', async () => {
    const path = folderWith('a.las', makeLas().bytes);
    // Sparse: it takes no room.
    fs.truncateSync(path('a.las'), 2 ** 32);
    const result = await tryCli(['sort', path('a.las'), '-o', path('b.las'), '--adaptive']);
    expect(result).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/4294967296 bytes it is past the limit of 4 GiB/),
    });
  });
});
