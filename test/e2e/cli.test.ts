import { writeFileSync } from 'node:fs';
import { Las } from 'copc';
import { describe, expect, test } from 'vitest';
import { fitCurve } from '../../src/curve/fit.js';
import { spatialOrder } from '../../src/index.js';
import { boundsOf, encodeSync, sortSync } from '../../src/sync.js';
import { linesOf, printedFlags, runCli, scratchFolder, tryCli } from '../support/cli.js';
import { assertSame } from '../support/expected.js';
import { makeLas, splitLas } from '../support/point-files.js';

const SQUARE = 'name,x,y\nd,1,0\na,0,0\nc,1,1\nb,0,1\n';

describe('keys', () => {
  test.each([
    ['hamilton', '14111'],
    ['composable', '31629'],
    ['skilling', '7865'],
  ])('%s: a cell to its key and back', async (variant, key) => {
    const flags = ['--bits', '5', '--variant', variant];
    expect((await runCli(['encode', '-', '--cells', ...flags], '5 10 20\n')).stdout).toBe(`${key}\n`);
    expect((await runCli(['decode', '-', '--dims', '3', ...flags], key)).stdout).toBe('5 10 20\n');
  });

  test('wide hex keys have one width, and decode from UTF-16', async () => {
    const cells = '0 0 0 0\n4294967295 7 4294967294 1\n';
    const flags = ['--cells', '--bits', '32,32,32,1', '--columns', '1,2,3,4', '--key-format', 'hex'];
    const { stdout } = await runCli(['encode', '-', ...flags], cells);
    expect(stdout).toMatch(/^0{25}\n[\da-f]{25}\n$/);
    const saved = Buffer.from(`\ufeff${stdout.replaceAll('\n', '\r\n')}`, 'utf16le');
    expect((await runCli(['decode', '-', ...flags], saved)).stdout).toBe(cells);
  });

  test('with the printed flags, decode gives the centres of the cells', async () => {
    const encoded = await runCli(['encode', '-', '--key-bits', '4'], '-8 0\n0 8\n');
    expect(printedFlags(encoded)).toEqual(['--bits', '2,2', '--bounds', '-8,0,0,8']);
    expect((await runCli(['decode', '-', ...printedFlags(encoded)], encoded.stdout)).stdout).toBe(
      '-7 1\n-1 7\n',
    );
  });

  test("a file of many batches gets the library's keys and order", async () => {
    const { bytes, positions } = makeLas({ count: 60_000 });
    const curve = fitCurve(boundsOf(positions, 3));
    const keys = new BigUint64Array(encodeSync(curve, positions).buffer);
    for (const backend of ['cpu', 'gpu']) {
      const { stdout } = await runCli(['encode', '-', '--backend', backend], bytes);
      assertSame(linesOf(stdout).map(BigInt), keys, backend);
    }
    const { records } = splitLas(bytes);
    const expected = Array.from(sortSync(curve, positions).order, (i) => records[i]);
    assertSame(splitLas((await runCli(['sort', '-', '-o', '-'], bytes)).bytes).records, expected);
  });
});

describe('sort', () => {
  test('appends the key, and reports the mean step', async () => {
    const { stdout, stderr } = await runCli(
      ['sort', '-', '-o', '-', '--bits', '1', '--key-column', 'key, 2D'],
      SQUARE,
    );
    expect(stdout).toBe('name,x,y,"key, 2D"\na,0,0,0\nb,0,1,1\nc,1,1,2\nd,1,0,3\n');
    expect(stderr).toMatch(/sorted 4 points by x, y.*mean step: 1.138 before, 1 after/s);
  });

  test('puts invalid points last, and says how many there were and how many were clamped', async () => {
    const flags = ['--invalid', 'last', '--bounds', '0,0,1,1', '-q'];
    const { stdout, stderr } = await runCli(['sort', '-', '-o', '-', ...flags], 'x,y\n,1\n9,0\n0,0\n');
    expect(stdout).toBe('x,y\n0,0\n9,0\n,1\n');
    expect(linesOf(stderr)).toEqual([
      expect.stringMatching(/1 invalid point/),
      expect.stringMatching(/1 point outside --bounds/),
    ]);
  });

  test('gives the same file on the GPU', async () => {
    const { bytes } = makeLas({ count: 1000 });
    const [cpu, gpu] = await Promise.all(
      ['cpu', 'gpu'].map((backend) => runCli(['sort', '-', '-o', '-', '--backend', backend], bytes)),
    );
    expect(gpu.stderr).not.toContain('backend: CPU');
    expect(gpu.bytes.equals(cpu.bytes)).toBe(true);
  });

  test.each([
    [['--adaptive'], {}],
    [['--chunk', '64', '--within', 'input'], { chunk: 64, within: 'input' }],
  ])("%s gives spatialOrder's order", async (flags, options) => {
    const { bytes, positions } = makeLas({ count: 1000 });
    const { records } = splitLas(bytes);
    const result = await runCli(
      ['sort', '-', '-o', '-', ...flags, '--threads', '3', '--backend', 'cpu'],
      bytes,
    );
    const expected = Array.from(spatialOrder(positions, options), (i) => records[i]);
    assertSame(splitLas(result.bytes).records, expected);
    expect(result.stderr).toMatch(/backend: CPU \(3 threads\).*order: adaptive/s);
  });

  test('names the key in a remark as the remark parts its names', async () => {
    const flags = ['--bits', '1', '--key-column', 'key'];
    const { stdout } = await runCli(['sort', '-', '-o', '-', ...flags], '# gps time,x,y\n7 1 0\n8 0 0\n');
    expect(stdout).toBe('# gps time,x,y,key\n8 0 0 0\n7 1 0 3\n');
  });

  test('takes a file with no points', async () => {
    expect((await runCli(['sort', '-', '-o', '-', '--key-column', 'key'], 'x,y\r\n')).stdout).toBe(
      'x,y,key\r\n',
    );
  });
});

describe('encode --rows', () => {
  test.each([2, 8])('gives the fields of LAS point format %i as copc.js reads them', async (format) => {
    const { bytes } = makeLas({ minor: 4, format, extraBytes: 2 });
    const [keys, rows] = await Promise.all(
      [[], ['--rows']].map((flags) => runCli(['encode', '-', ...flags], bytes)),
    );
    const [names, ...points] = linesOf(rows.stdout).map((line) => line.split(','));
    const column = (name) => points.map((fields) => fields[names.indexOf(name)]);
    expect(column('key')).toEqual(linesOf(keys.stdout));
    const { records } = splitLas(bytes);
    expect(column('extra_bytes')).toEqual(records.map((record) => record.slice(-4)));

    const view = Las.View.create(Buffer.from(records.join(''), 'hex'), Las.Header.parse(bytes));
    // It scales the angle, and makes an overlap flag out of the class for formats that have none.
    for (const dimension of Object.keys(view.dimensions).filter((name) => name !== 'ScanAngle')) {
      const name = dimension
        .replace(/\B[A-Z]/g, '_$&')
        .toLowerCase()
        .replace('infrared', 'nir');
      if (format < 6 && ['overlap', 'classification'].includes(name)) continue;
      const read = view.getter(dimension);
      expect(column(name).map(Number), name).toEqual(points.map((_, i) => read(i)));
    }
  });

  test('gives plain CSV for any text', async () => {
    const text = Buffer.from('\ufeffx;y;name\r\n1,0;1;"Café, ""A"" side"\r\n\r\n0,5;0;007\r\n', 'utf16le');
    const { stdout } = await runCli(['encode', '-', '--rows', '--bits', '1', '--key-column', 'k'], text);
    expect(stdout).toBe('x,y,name,k\n1,1,"Café, ""A"" side",2\n0.5,0,007,0\n');
  });
});

test('--help has examples, and info without a file names both backends', async () => {
  expect((await runCli(['sort', '--help'])).stdout).toMatch(/Examples:\n {2}hilbert-gpu sort/);
  expect(JSON.parse((await runCli(['info', '--json'])).stdout)).toMatchObject({
    description: expect.any(String),
    gpu: { backend: 'gpu', adapter: expect.any(Object) },
  });
});

test.concurrent.each([
  ['', /no command/],
  ['shuffle -', /unknown command 'shuffle'/],
  ['encode', /no file/],
  ['encode - --bogus', /--bogus/],
  ['encode - --json', /encode does not take --json/],
  ['sort - out.csv', /name the output with -o/],
  ['sort -', /needs -o/],
  ['sort - -o out.laz', /cannot write LAZ.*-o out.las/],
  ['sort - -o out.ply', /output is text/],
  ['encode - --bits 33', /--bits must be an integer from 1 to 32/],
  ['encode - --bits 8,8,8', /3 numbers, but the points have 2 axes/],
  ['encode - --bits 8 --key-bits 16', /not both/],
  ['encode - --bounds 0,0,1', /every minimum, then every maximum/],
  ['encode - --variant peano', /--variant must be one of/],
  ['encode - --bits 8,4 --kernel circuit', /no 'circuit' kernel/],
  ['sort - -o - --adaptive --bits 8', /--adaptive makes no keys, so it does not take --bits/],
  ['sort - -o - --chunk 9 --key-column key', /--chunk makes no keys/],
  ['sort - -o - --within input', /needs --chunk/],
  ['sort - -o - --memory 100', /K, M or G/],
  ['decode - --bits 8', /number of axes/],
])('bad usage gives status 2: %s', async (line, message) => {
  const result = await tryCli(line.split(' ').filter(Boolean), SQUARE);
  expect(result).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test.each([
  ['encode', 'x,y\n1,2\n3,\n', 'line 3: y is empty; --invalid last accepts such points'],
  ['info', 'a,b\n1,2\n', 'with --columns'],
  ['encode --cells --bits 2', 'x,y\n1,2\n\n3,4\n', 'line 4: y is 4, expected a cell from 0 to 3'],
  ['encode --cells', '1.5 2\n', 'line 1: column 1 is 1.5'],
  ['encode --key-column X', 'x,y\n1,2\n', "already has a column named 'X'"],
  ['sort -o - --key-column key', 'x,y\n1,2,\n', 'line 2: cannot append a column'],
  ['decode --bits 2,2', '15\n\n16\n', "line 3: got '16', expected a decimal key below 2^4"],
  ['sort -o -', makeLas().bytes.subarray(0, 999), 'byte 999: the file is truncated'],
])('bad data gives status 1 and names the file: %s', async (line, data, message) => {
  const path = scratchFolder()('points');
  writeFileSync(path, data);
  const { status, stdout, stderr } = await tryCli([...line.split(' '), path]);
  expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
  expect(linesOf(stderr)).toEqual([expect.stringContaining(message)]);
  expect(stderr).toContain(`${path}: `);
});
