// What the command meets on other systems: locked files, odd volumes and nested cgroups.
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { cgroupMemory } from '../../src/cli/memory.js';
import { writeOutput } from '../../src/cli/output.js';
import { scratchFolder } from '../support/cli.js';

vi.mock('node:fs', async (original) => {
  const real = await original();
  const realpathSync = Object.assign(vi.fn(real.realpathSync), { native: vi.fn(real.realpathSync.native) });
  return { ...real, renameSync: vi.fn(real.renameSync), realpathSync };
});
vi.mock('node:timers/promises', () => ({ setTimeout: vi.fn() }));

afterEach(() => vi.resetAllMocks());

function folderWith(files) {
  const path = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(dirname(path(name)), { recursive: true });
    fs.writeFileSync(path(name), text);
  }
  return path;
}

const failing = (code) => () => {
  throw Object.assign(new Error(code), { code });
};

describe('replacing a file', () => {
  const textOf = (path) => fs.readFileSync(path, 'utf8');
  const writeNew = (path) => writeOutput(path('out'), [Buffer.from('new')]);

  test.for(['EPERM', 'EACCES', 'EBUSY'])('outlasts a brief lock that gives %s', async (code) => {
    const path = folderWith({ out: 'old' });
    for (let i = 0; i < 3; i++) fs.renameSync.mockImplementationOnce(failing(code));
    await writeNew(path);
    expect(sleep).toHaveBeenCalledTimes(3);
    expect(fs.readdirSync(path())).toEqual(['out']);
    expect(textOf(path('out'))).toBe('new');
  });

  test.for([
    ['EBUSY', 10_000],
    ['EIO', 0],
  ])('keeps both files, and says where, when %s lasts', async ([code, waited]) => {
    const path = folderWith({ out: 'old' });
    fs.renameSync.mockImplementation(failing(code));
    const { message } = await writeNew(path).catch((error) => error);
    expect(textOf(/the whole result is kept as (.*)/.exec(message)[1])).toBe('new');
    expect(textOf(path('out'))).toBe('old');
    expect(sleep.mock.calls.reduce((sum, [time]) => sum + time, 0)).toBe(waited);
  });

  test('works on a volume whose real path the system cannot tell', async () => {
    const path = folderWith({ out: 'old' });
    fs.realpathSync.native.mockImplementation(failing('EISDIR'));
    await writeNew(path);
    expect(fs.realpathSync.native).toHaveBeenCalled();
    expect(textOf(path('out'))).toBe('new');
  });
});

test.for([
  ['a parent', '0::/job/step', { 'job/memory.max': '2000\n', 'job/step/memory.max': 'max\n' }, 2000],
  [
    'the least of several',
    '0::/job/step',
    { 'job/memory.high': '900\n', 'job/step/memory.max': '1000\n' },
    900,
  ],
  ['the root that a container sees', '0::/hidden/group', { 'memory.max': '3000\n' }, 3000],
  [
    'a parent in version 1',
    '5:cpu:/other\n4:memory:/job/step\n0::/',
    {
      'memory/job/memory.limit_in_bytes': '4000\n',
      'memory/job/step/memory.limit_in_bytes': '9223372036854771712\n',
    },
    4000,
  ],
  ['no sibling', '0::/job', { 'job/memory.max': 'max\n', 'other/memory.max': '1000\n' }, Infinity],
  ['nothing, without cgroups', '', {}, Infinity],
])('the memory is limited by %s', ([, groups, limits, expected]) => {
  const files = Object.entries(limits).map(([name, text]) => [`sys/fs/cgroup/${name}`, text]);
  const path = folderWith({ 'proc/self/cgroup': `${groups}\n`, ...Object.fromEntries(files) });
  expect(cgroupMemory(path())).toBe(expected);
});
