// Every public point file through the built command line, checked by readers that are not ours.
import { readFileSync } from 'node:fs';
import { parse } from '@loaders.gl/core';
import { LASLoader } from '@loaders.gl/las';
import { PLYLoader } from '@loaders.gl/ply';
import { Las } from 'copc';
import { expect, test } from 'vitest';
import { readPoints } from '../../src/formats/index.js';
import { linesOf, printedFlags, runCli, scratchFolder } from '../support/cli.js';
import { assertSame } from '../support/expected.js';
import { parsePly, resolveMesh, splitLas } from '../support/point-files.js';
import { sharedPoints } from '../support/shared-points.js';

const FILES = [
  'bunny_ascii.ply',
  'elephant_tristrips.ply',
  'shelf_be_double.ply',
  'ripple_le.ply',
  'splat_train_1000.ply',
  'crlf_ascii.ply',
  'autzen_trim.las',
  'lonlat_pf0.las',
  'extrabytes.las',
  'evlr_pf6.las',
  'autzen_trim.laz',
  'evlr_pf6.laz',
  'zipcodes.csv',
  'utm_crlf.csv',
  'counted.pts',
];

/** All that a file holds, in a form that the order of its points does not change. */
function contents(name, bytes) {
  if (name.endsWith('.las')) {
    const { head, records, tail } = splitLas(bytes);
    return [head, tail, ...records.sort()];
  }
  if (name.endsWith('.ply')) {
    const { header, elements } = parsePly(bytes);
    return [header, ...resolveMesh(elements).flat()];
  }
  const [first, ...rows] = bytes.toString('latin1').split(/(?<=\n)/);
  return [first, ...rows.sort()];
}

async function readWithCopc(bytes) {
  const header = Las.Header.parse(bytes);
  const records = await Las.Vlr.walk(async (start, end) => bytes.subarray(start, end), header);
  const { pointDataOffset, pointCount, pointDataRecordLength, scale, offset } = header;
  const view = new DataView(bytes.buffer, bytes.byteOffset + pointDataOffset);
  const points = Array.from({ length: pointCount }, (_, i) =>
    scale.map(
      (step, axis) => view.getInt32(i * pointDataRecordLength + 4 * axis, true) * step + offset[axis],
    ),
  );
  return [JSON.stringify(records), ...points.map(String).sort()];
}

async function readIndependently(name, bytes) {
  if (name.endsWith('.las') && bytes[25] === 4) return readWithCopc(bytes);
  const loader = name.endsWith('.las') ? LASLoader : PLYLoader;
  const { attributes } = await parse(new Uint8Array(bytes).buffer, loader, {
    worker: false,
    las: { fp64: true },
  });
  const { value } = attributes.POSITION;
  return Array.from({ length: value.length / 3 }, (_, i) => String(value.subarray(3 * i, 3 * i + 3))).sort();
}

test('encode --rows names the fields as readPoints does', async (context) => {
  for (const name of ['ripple_le.ply', 'crlf_ascii.ply', 'extrabytes.las']) {
    const path = sharedPoints(context, name);
    const { attributeNames, count, positions } = await readPoints(readFileSync(path), name);
    const [header, ...rows] = linesOf((await runCli(['encode', path, '--rows'])).stdout);
    expect(header).toBe([...attributeNames, 'key'].join());
    expect(rows).toHaveLength(count);
    expect(rows[0].split(',', 3).map(Number)).toEqual([...positions.subarray(0, 3)]);
  }
});

test.for(FILES)('%s', async (name, context) => {
  const input = sharedPoints(context, name);
  const plainName = name.replace('.laz', '.las');
  const before = readFileSync(sharedPoints(context, plainName));
  const output = scratchFolder()(plainName);
  const sorted = await runCli(['sort', input, '-o', output]);
  const after = readFileSync(output);
  const [keysBefore, keysAfter, again, info] = await Promise.all([
    runCli(['encode', input]),
    runCli(['encode', '-', ...printedFlags(sorted)], after),
    runCli(['sort', '-', '-o', '-'], after),
    runCli(['info', input, '--json']),
  ]);

  assertSame(contents(plainName, after), contents(plainName, before), 'records');
  const ascending = linesOf(keysBefore.stdout)
    .map(BigInt)
    .sort((a, b) => Number(a - b));
  assertSame(linesOf(keysAfter.stdout).map(BigInt), ascending, 'keys');
  expect(again.bytes.equals(after)).toBe(true);

  const manifest = JSON.parse(readFileSync(sharedPoints(context, 'manifest.json'), 'utf8'));
  const { count, min, max } = manifest.find((entry) => entry.name === plainName);
  expect(JSON.parse(info.stdout)).toMatchObject({ count, min, max });
  expect(ascending).toHaveLength(count);

  if (!/\.(las|ply)$/.test(plainName)) return;
  const seen = await readIndependently(plainName, after);
  expect(seen.length).toBeGreaterThanOrEqual(count);
  assertSame(seen, await readIndependently(plainName, before), 'positions');
});
