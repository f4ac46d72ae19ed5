// Seeded mutations of sound files: each gives a clear error, or a file that reorders without loss.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FormatError, type PointFile, readPoints } from '../../src/formats/index.js';
import { openScan } from '../../src/formats/open.js';
import { collectPositions } from '../../src/formats/read.js';
import { Source } from '../../src/formats/source.js';
import {
  makeLas,
  makePly,
  meshElements,
  PLY_FORMATS,
  reversed,
  reverseFile,
} from '../support/point-files.js';
import { randomWords } from '../support/random.js';
import { sharedPoints } from '../support/shared-points.js';

const CSV = 'Survey\nid,x,y,note\n1,1.5,2,"a,\n""b"""\n2,3,4e1,c\n\n3,-5,6,d\n4,7,8,e\n';
const SEEDS = {
  'old.las': makeLas({ count: 8 }).bytes,
  'recent.las': makeLas({ minor: 4, format: 9, count: 8, extraBytes: 3 }).bytes,
  ...Object.fromEntries(PLY_FORMATS.map((format) => [`${format}.ply`, makePly(format, meshElements())])),
  'table.csv': Buffer.from(CSV),
  'wide.csv': Buffer.from(`\ufeff${CSV}`, 'utf16le'),
  'stray.tsv': Buffer.from('n\tx\ty\tm\n"a\t1\t2\tb\nc"\t3\t4\t"d\ne\t5\t6\t6" f\ng\t7\t8\th\n'),
  'scan.pts': Buffer.from('4\n1 2 3 9\n4.5 5 6 9\n7 8 9 9\n-1 0 2 9\n'),
};
const TELLING_BYTES = Buffer.from('\x00\xff\x80\x7f\n\r "#,;.-e019', 'latin1');

function mutate(bytes, next) {
  const at = next() % (bytes.length + 1);
  const before = bytes.subarray(0, at);
  const telling = Buffer.alloc(1 + (next() % 4 === 0 ? 3 : 0), TELLING_BYTES[next() % TELLING_BYTES.length]);
  const choices = [
    () => [before, Buffer.of(next()), bytes.subarray(at + 1)],
    () => [before, telling, bytes.subarray(at + telling.length)],
    () => [before, telling, bytes.subarray(at + telling.length)],
    () => [before, telling, bytes.subarray(at)],
    () => [before, bytes.subarray(at + 1 + (next() % 8))],
    () => [before, bytes.subarray(Math.max(0, at - (next() % 40)))],
    () => [before],
  ];
  return Buffer.concat(choices[next() % choices.length]());
}

/** What a pipe of unknown size gives, in uneven chunks. */
async function streamed(bytes, name, next) {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunks.at(-1).length)
    chunks.push(bytes.subarray(at, at + 1 + (next() % 200)));
  return collectPositions(await openScan(new Source(name, chunks), { invalid: 'last' }));
}

async function fuzz(name, seed, runs) {
  const next = randomWords(seed.length);
  let accepted = 0;
  for (let run = 0; run < runs; run++) {
    const bytes = run % 3 ? mutate(seed, next) : mutate(mutate(seed, next), next);
    const about = `run ${run}: ${JSON.stringify(bytes.toString('latin1', 0, 300))}`;
    let file: PointFile | undefined;
    let output: Buffer;
    try {
      file = await readPoints(bytes, name, { invalid: 'last' });
      output = reverseFile(file);
    } catch (error) {
      expect(error, about).toBeInstanceOf(FormatError);
      expect(error.message.startsWith(`${name}: `), about).toBe(true);
      if (!file && !/limit/.test(error.message))
        await expect(streamed(bytes, name, next), about).rejects.toThrow(FormatError);
      continue;
    }
    accepted++;
    expect(await streamed(bytes, name, next), about).toEqual(file.positions);
    const again = await readPoints(output, name, { invalid: 'last' }).catch((error) =>
      expect.fail(`${about}: ${error}`),
    );
    const expected = [...reversed(file.count)].flatMap((i) => [
      ...file.positions.subarray(i * file.dims, (i + 1) * file.dims),
    ]);
    expect([...again.positions], about).toEqual(expected);
    // Indices in ASCII PLY are written anew, and LAZ is unpacked; all else comes back byte for byte.
    if (!/ascii|laz/.test(name)) expect(reverseFile(again).equals(bytes), about).toBe(true);
  }
  expect(accepted).toBeGreaterThan(runs / 50);
  expect(accepted).toBeLessThan(runs);
}

const RUNS = Number(process.env.FUZZ_RUNS ?? 400);

test.each(Object.keys(SEEDS))('%s', (name) => fuzz(name, SEEDS[name], RUNS));

test('LAZ', (context) => fuzz('scan.laz', readFileSync(sharedPoints(context, 'evlr_pf6.laz')), RUNS / 10));
