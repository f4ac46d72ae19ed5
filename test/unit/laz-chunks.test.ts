import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readPoints } from '../../src/formats/index.js';
import { decodeChunks } from '../../src/formats/las/chunk-table.js';
import { openScan } from '../../src/formats/open.js';
import { Source } from '../../src/formats/source.js';
import { assertSame } from '../support/expected.js';
import table from '../support/laz-chunk-table.json' with { type: 'json' };
import { sharedPoints } from '../support/shared-points.js';

test('a chunk table is decoded as its writer meant it', () => {
  const chunks = decodeChunks(Buffer.from(table.coded, 'base64'), table.counts.length);
  expect([...chunks]).toEqual(table.counts.map((count, i) => ({ count, bytes: table.bytes[i] })));
});

test('LAZ of point format 3 is read a chunk at a time', async (context) => {
  const bytes = readFileSync(sharedPoints(context, 'autzen_trim.laz'));
  const source = new Source('a.laz', [bytes], bytes.length, async (at, length) =>
    bytes.subarray(at, at + length),
  );
  let widest = 0;
  for await (const _ of (await openScan(source, {})).batches) widest = Math.max(widest, source.bytes.length);
  expect(widest).toBeLessThan(0.6 * bytes.length);
});

test('wrong lengths in the chunk table do no harm', async (context) => {
  const bytes = readFileSync(sharedPoints(context, 'autzen_trim.laz'));
  const damaged = Buffer.from(bytes);
  damaged[bytes.readUInt32LE(bytes.readUInt32LE(96)) + 10] ^= 0x10;
  assertSame((await readPoints(damaged, 'a.laz')).positions, (await readPoints(bytes, 'a.laz')).positions);
});
