// The command on Node for Windows, under Wine, against the same command here.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CLI, runCli, scratchFolder } from '../support/cli.js';
import { makeLas } from '../support/point-files.js';
import { sharedPoints } from '../support/shared-points.js';
import { runWindowsNode } from './wine.js';

const [UNSORTED, SORTED] = ['x,y\r\n1,1\r\n0,0\r\n', 'x,y\r\n0,0\r\n1,1\r\n'];

/** Wine's drive Z is the root. */
const onWindows = (path) => `Z:${path.replaceAll('/', '\\')}`;

function sortOnWindows(path, args, nodeFlags = []) {
  return runWindowsNode([...nodeFlags, onWindows(CLI), 'sort', ...args], { cwd: path() });
}

const sortedHere = async (input) => (await runCli(['sort', input, '-o', '-'])).bytes;

test('a LAZ file is sorted into the same bytes', async (context) => {
  const [path, input] = [scratchFolder(), sharedPoints(context, 'autzen_trim.laz')];
  const { status, stderr } = await sortOnWindows(path, [onWindows(input), '-o', onWindows(path('é ü.las'))]);
  expect(status, stderr).toBe(0);
  expect(readFileSync(path('é ü.las')).equals(await sortedHere(input))).toBe(true);
});

test('a file is sorted in place, on threads and through a temporary file', async () => {
  const path = scratchFolder();
  writeFileSync(path('a.las'), makeLas({ count: 300_000 }).bytes);
  const expected = await sortedHere(path('a.las'));
  const { status, stderr } = await sortOnWindows(path, 'a.las -o a.las --memory 2M --threads 2'.split(' '));
  expect(status, stderr).toBe(0);
  expect(stderr).toMatch(/2 threads[\s\S]*spilled/);
  expect(readdirSync(path())).toEqual(['a.las']);
  expect(readFileSync(path('a.las')).equals(expected)).toBe(true);
});

/** Sorts onto a file that is open, as a scanner would have it, until the system has refused so many renames. */
async function sortOntoOpenFile(refusals) {
  const path = scratchFolder();
  const scanner = `const fs = require('node:fs');
    const [held, rename] = [fs.openSync('out.csv'), fs.renameSync];
    let left = ${refusals};
    fs.renameSync = (...paths) => {
      try { rename(...paths); } catch (error) {
        console.log(error.code);
        if (--left === 0) fs.closeSync(held);
        throw error;
      }
    };`;
  for (const [name, text] of Object.entries({ 'in.csv': UNSORTED, 'out.csv': 'old', 'scanner.cjs': scanner }))
    writeFileSync(path(name), text);
  const result = await sortOnWindows(path, ['in.csv', '-o', 'out.csv'], ['--require', './scanner.cjs']);
  return { ...result, textOf: (name) => readFileSync(path(name), 'utf8') };
}

test('a brief lock on the output is waited out', async () => {
  const { status, stdout, textOf } = await sortOntoOpenFile(2);
  expect({ status, stdout }).toEqual({ status: 0, stdout: 'EPERM\nEPERM\n' });
  expect(textOf('out.csv')).toBe(SORTED);
});

test('a lock that lasts loses neither file', async () => {
  const { status, stderr, textOf } = await sortOntoOpenFile(Infinity);
  expect(status).toBe(1);
  const [, kept] = /cannot write out\.csv: .*; the whole result is kept as Z:.*\\(.*)/.exec(stderr);
  expect([textOf('out.csv'), textOf(kept)]).toEqual(['old', SORTED]);
});
