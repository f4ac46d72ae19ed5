// Past --memory, sort uses the disk. Its output is checked against the library's, which holds the whole file.
import { spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { createCurve } from '../../src/curve/curve.js';
import { keyAt } from '../../src/curve/keys.js';
import { readPoints } from '../../src/formats/index.js';
import { sortSync } from '../../src/sync.js';
import { CLI, outcome, printedFlags, runCli, scratchFolder, startCli, tryCli } from '../support/cli.js';
import { makeLas, makePly, meshElements } from '../support/point-files.js';
import { randomWords } from '../support/random.js';
import { sharedPoints } from '../support/shared-points.js';

const next = randomWords(1);
const times = (length, make) => Array.from({ length }, (_, i) => make(i));
/** Few values, so that equal keys are in many runs; the largest makes the largest key on a Morton curve. */
const few = () => next() % 6;

/** The library's sort, on the grid that a summary printed. */
async function sortedByLibrary(bytes, name, result) {
  const flags = printedFlags(result);
  const flag = (name) => (flags.includes(name) ? flags[flags.indexOf(name) + 1] : undefined);
  const [bits, ends] = ['--bits', '--bounds'].map((name) => flag(name).split(',').map(Number));
  const invalid = flag('--invalid');
  const file = await readPoints(bytes, name, { invalid, columns: flag('--columns')?.split(',') });
  const curve = createCurve({ bits, variant: flag('--variant') });
  const bounds = { min: ends.slice(0, file.dims), max: ends.slice(file.dims) };
  const { order, keys } = sortSync(curve, file.positions, { bounds, invalid, fit: flag('--fit') });
  return { bytes: Buffer.concat(file.reorder(order)), keyAt: (i) => keyAt(curve, keys, i) };
}

async function expectSpilled(name, bytes, flags = '') {
  const path = scratchFolder();
  const output = name.replace('.laz', '.las');
  fs.writeFileSync(path(name), bytes);
  const result = await runCli([
    'sort',
    path(name),
    '-o',
    path(output),
    '--memory',
    '16k',
    ...flags.split(' ').filter(Boolean),
  ]);
  expect(result.stderr).toContain(`spilled: `);
  expect(fs.readFileSync(path(output)).equals((await sortedByLibrary(bytes, name, result)).bytes)).toBe(true);
  expect(fs.readdirSync(path()).sort()).toEqual([...new Set([output, name])]);
}

function cloud(format, properties, row) {
  return makePly(format, [
    { name: 'camera', properties: ['float focus'], rows: [[1]] },
    { name: 'vertex', properties, rows: times(2000, row) },
    { name: 'face', properties: ['list uchar int vertex_indices'], rows: [] },
    { name: 'material', properties: ['int shine'], rows: [[1], [2]] },
  ]);
}

/** With a title, gaps, quoted line ends, mixed line ends, invalid points and no line end at the end. */
function untidyText() {
  const rows = times(3000, (i) => {
    const label = i === 77 ? 'long'.repeat(9000) : i % 50 === 0 ? `"two\nlines, ${i}"` : i;
    const gap = ['\n', '# remark\r\n'][next() % 40] ?? '';
    return `${label},${i % 97 === 5 ? '' : few()},${few()}${i % 3 ? '\n' : '\r\n'}${gap}`;
  });
  return `A survey\nlabel,x,y\n${rows.join('')}last,2,3`;
}

describe('the output is that of a sort in memory', () => {
  test.each([
    '--key-bits 7',
    '--variant continuous --bits 12,5,15',
    '--variant composable --key-bits 33',
    '--variant skilling --bits 32',
    '--variant morton --bits 2,1,32,32,32 --columns x,y,z,intensity,intensity --fit stretch',
  ])('LAS, %s', (flags) =>
    expectSpilled('a.las', makeLas({ minor: 4, format: 7, count: 3000, extraBytes: 1 }).bytes, flags),
  );

  test('on three threads, with nearly all points on one key', () =>
    expectSpilled(
      'a.las',
      makeLas({ count: 20_000 }).bytes,
      '--bounds 500900,4000900,900,501000,4001000,1000 --threads 3',
    ));

  test.for(['autzen_trim.laz', 'evlr_pf6.laz'])('%s', (name, context) =>
    expectSpilled(name, fs.readFileSync(sharedPoints(context, name))),
  );

  test.each([
    [
      'binary_big_endian',
      ['ushort label', 'double x', 'float y'],
      (i) => [i, i % 9 ? few() : Number.NaN, few()],
    ],
    [
      'binary_little_endian',
      ['uchar x', 'uchar y', 'list uchar short tags'],
      (i) => [few(), few(), times(i % 3, () => i)],
    ],
    ['ascii', ['int label', 'float x', 'float y'], (i) => [i, few(), few()]],
  ])('%s PLY, %s', (format, properties, row) =>
    expectSpilled('a.ply', cloud(format, properties, row), '--invalid last --variant morton'),
  );

  test.each(['utf8', 'utf16le'])('untidy text in %s', (encoding) =>
    expectSpilled(
      'a.csv',
      Buffer.from(`\ufeff${untidyText()}`, encoding),
      `--invalid last --variant morton --threads ${encoding === 'utf8' ? 1 : 2}`,
    ),
  );

  test('from a pipe to a pipe, with a key column', async () => {
    const text = `id,x,y\n${times(40_000, (i) => `${String(i).padStart(20)},${next() % 999},${few()}\n`).join('')}`;
    const result = await runCli(['sort', '-', '-o', '-', '--memory', '1M', '--key-column', 'key'], text);
    const expected = await sortedByLibrary(Buffer.from(text), 'a.csv', result);
    let row = -1;
    const keyed = String(expected.bytes).replaceAll(
      '\n',
      () => `,${row++ < 0 ? 'key' : expected.keyAt(row - 1)}\n`,
    );
    expect(result.stderr).toContain('spilled: ');
    expect(result.stdout === keyed).toBe(true);
  });

  test('with records that are no cells', async () => {
    const ply = (rows) =>
      makePly('binary_little_endian', [{ name: 'vertex', properties: ['float x', 'float y'], rows }]);
    const flags = ['--cells', '--bits', '1', '--invalid', 'last'];
    const { bytes } = await runCli(
      ['sort', '-', '-o', '-', ...flags],
      ply([
        [0.5, 0],
        [1, 0],
        [0, 0],
      ]),
    );
    expect(bytes).toEqual(
      ply([
        [0, 0],
        [1, 0],
        [0.5, 0],
      ]),
    );
  });
});

test.each([
  [
    'a mesh',
    makePly('binary_little_endian', meshElements(500)),
    [],
    /a mesh.*--memory is 8K. Raise --memory\n/,
  ],
  [
    '--adaptive',
    makeLas({ count: 500 }).bytes,
    ['--adaptive'],
    /adaptive order.*takes about.*--variant continuous/,
  ],
  ['--chunk on text', '1 2\n'.repeat(500), ['--chunk', '9'], /adaptive order.*takes about/],
])('%s is refused if it does not fit', async (_, bytes, flags, message) => {
  const result = await tryCli(['sort', '-', '-o', '-', '--memory', '8K', ...flags], bytes);
  expect(result).toMatchObject({ status: 1, stdout: '', stderr: expect.stringMatching(message) });
});

describe('nothing is lost or left behind', () => {
  function setUp(count) {
    const path = scratchFolder();
    const { bytes } = makeLas({ count });
    fs.writeFileSync(path('a.las'), bytes);
    fs.mkdirSync(path('temp'));
    const expectUntouched = () => {
      expect(fs.readdirSync(path(), { recursive: true }).sort()).toEqual(['a.las', 'temp']);
      expect(fs.readFileSync(path('a.las')).equals(bytes)).toBe(true);
    };
    return {
      path,
      bytes,
      expectUntouched,
      flags: ['-o', path('a.las'), '--memory', '16K', '--temp', path('temp')],
    };
  }

  test('with a --temp that is no folder', async () => {
    const { path, flags, expectUntouched } = setUp(5);
    expect(await tryCli(['sort', path('a.las'), ...flags, '--temp', path('none')])).toMatchObject({
      status: 1,
      stderr: `hilbert-gpu: cannot write temporary files in ${path('none')}: no such file or directory\n`,
    });
    expectUntouched();
  });

  test.skipIf(process.platform === 'win32')('when the temporary file runs out of room', async () => {
    const { path, flags, expectUntouched } = setUp(5000);
    const command = [process.execPath, CLI, 'sort', path('a.las'), ...flags];
    expect(await outcome(spawn('sh', ['-c', 'ulimit -f 40; exec "$@"', 'sh', ...command]))).toMatchObject({
      status: 1,
      stderr: `hilbert-gpu: cannot write a temporary file in ${path('temp')}: file too large; name another folder with --temp\n`,
    });
    expectUntouched();
  });

  test.skipIf(process.platform !== 'linux').each(['SIGINT', 'SIGKILL'])(
    'after %s during a spill',
    async (signal) => {
      const { flags, expectUntouched } = setUp(5);
      const child = startCli(['sort', '-', ...flags]);
      const result = outcome(child);
      child.stdin.write(Buffer.alloc(2 ** 21));
      const open = `/proc/${child.pid}/fd/`;
      await vi.waitFor(
        () =>
          expect(fs.readdirSync(open).map((name) => fs.readlinkSync(open + name))).toContainEqual(
            expect.stringMatching(/temp.*deleted/),
          ),
        60_000,
      );
      child.kill(signal);
      expect(await result).toMatchObject({ signal, stderr: '' });
      expectUntouched();
    },
  );
});
