import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readPoints } from '../../src/formats/index.js';
import { assertSame } from '../support/expected.js';
import { makeLas, reverseFile, splitLas, variableRecord } from '../support/point-files.js';
import { sharedPoints } from '../support/shared-points.js';

const FORMATS_OF_VERSION = [2, 2, 4, 6, 11, 11];

function patched(bytes, patch) {
  const copy = Buffer.from(bytes);
  patch(copy);
  return copy;
}

describe('LAS', () => {
  const cases = FORMATS_OF_VERSION.flatMap((formats, minor) =>
    Array.from({ length: formats }, (_, format) => ({ minor, format })),
  );

  test.each(cases)('1.$minor, point format $format: only the order of the records changes', async (kind) => {
    const { bytes, positions } = makeLas({ ...kind, extraBytes: kind.format % 4 });
    const file = await readPoints(bytes, 'scan.las');
    expect(file.positions).toEqual(positions);
    expect(file.notes).toEqual([]);
    const before = splitLas(bytes);
    expect(splitLas(reverseFile(file))).toEqual({ ...before, records: before.records.toReversed() });
  });

  test('a file of many batches', async () => {
    const { bytes, positions } = makeLas({ count: 120_000, format: 1 });
    const file = await readPoints(bytes, 'scan.las');
    assertSame(file.positions, positions);
    assertSame(splitLas(reverseFile(file)).records, splitLas(bytes).records.reverse());
  });

  test('no points', async () => {
    const { bytes } = makeLas({ count: 0, minor: 4, format: 6 });
    expect(reverseFile(await readPoints(bytes, 'scan.las'))).toEqual(bytes);
  });

  test.each([
    [1, 20],
    [6, 22],
  ])('point format %i has gps_time at byte %i', async (format, at) => {
    const { bytes, positions } = makeLas({ minor: 4, format, count: 1 });
    bytes.writeDoubleLE(12.5, bytes.readUInt32LE(96) + at);
    const file = await readPoints(bytes, 'scan.las', { columns: ['Y', 'gps_time'] });
    expect([...file.positions]).toEqual([positions[1], 12.5]);
  });

  test('records past the count are kept, with a note', async () => {
    const bytes = patched(makeLas().bytes, (copy) => copy.writeUInt32LE(48, 107));
    const file = await readPoints(bytes, 'scan.las');
    expect(file.notes[0]).toMatch(/^40 bytes follow the 48 points/);
    expect(splitLas(reverseFile(file)).tail).toBe(splitLas(bytes).tail);
  });

  const old = makeLas().bytes;
  const recent = makeLas({ minor: 4, format: 1 }).bytes;
  test.each([
    [old.subarray(0, 100), /^scan.las: byte 100: .*truncated.*header/],
    [old.subarray(0, -1), /byte 1286: .*truncated.*50 points/],
    [recent.subarray(0, -1), /truncated.*extended record 2 of 2/],
    [
      patched(old, (copy) => copy.writeUInt32LE(4e9, 107)),
      /byte 1287: .*4000000000 points that its header claims/,
    ],
    [patched(recent, (copy) => copy.writeUInt32LE(51, 107)), /both 51 and 50 points/],
    [patched(recent, (copy) => copy.fill(51, 107, 108).fill(51, 247, 248)), /extended records start before/],
    [patched(old, (copy) => copy.writeUInt8(11, 104)), /byte 104: point format 11/],
    [patched(old, (copy) => copy.writeUInt8(3, 104)), /byte 105: records of 20 bytes.*needs 34/],
    [patched(old, (copy) => copy.writeUInt8(2, 24)), /version 2.2/],
    [patched(old, (copy) => copy.writeDoubleLE(Number.NaN, 139)), /y has scale NaN/],
    [patched(old, (copy) => copy.writeUInt8(128, 104)), /marked as compressed/],
    [patched(recent, (copy) => copy.writeUInt8(5, 25)), /header of 375 bytes, expected 393/],
    [patched(recent, (copy) => copy.writeUInt8(6, 25)), /version 1.6, expected 1.0 to 1.5/],
    [Buffer.from('1 2 3'), /not a LAS file/],
  ])('refuses a damaged file (%#)', async (bytes, message) => {
    await expect(readPoints(bytes, 'scan.las')).rejects.toThrow(message);
  });

  test('refuses an order that would lose a point', async () => {
    const file = await readPoints(makeLas({ count: 3 }).bytes, 'scan.las');
    expect(() => file.reorder(Uint32Array.of(0, 1))).toThrow(/length 2, expected 3/);
    expect(() => file.reorder(Uint32Array.of(0, 1, 1))).toThrow(/each index once/);
    expect(() => file.reorder(Uint32Array.of(0, 1, 3))).toThrow(RangeError);
  });
});

describe('LAZ', () => {
  const load = (context, name) => readFileSync(sharedPoints(context, name));

  test.for(['autzen_trim', 'evlr_pf6'])(
    '%s.laz becomes the same file as its LAS twin',
    async (name, context) => {
      const [laz, las] = await Promise.all(
        ['laz', 'las'].map((type) => readPoints(load(context, `${name}.${type}`), name)),
      );
      expect(laz.format).toBe('laz');
      expect(reverseFile(laz).equals(reverseFile(las))).toBe(true);
    },
  );

  test('COPC loses its index and keeps its other records', async (context) => {
    // Three copies of one chunk, under COPC's first VLR and last EVLR.
    const laz = load(context, 'evlr_pf6.laz');
    const pointStart = laz.readUInt32LE(96);
    const [tableStart, evlrStart] = [pointStart, 235].map((at) => Number(laz.readBigUInt64LE(at)));
    const chunk = laz.subarray(pointStart + 8, tableStart);
    const info = variableRecord('copc', 1, Buffer.alloc(160));
    const copc = Buffer.concat([
      laz.subarray(0, 375),
      info,
      laz.subarray(375, tableStart),
      chunk,
      chunk,
      laz.subarray(tableStart),
      variableRecord('copc', 1000, Buffer.alloc(96), true),
    ]);
    const growth = info.length + 2 * chunk.length;
    copc.writeUInt32LE(pointStart + info.length, 96);
    copc.writeUInt32LE(laz.readUInt32LE(100) + 1, 100);
    copc.writeBigUInt64LE(BigInt(evlrStart + growth), 235);
    copc.writeUInt32LE(laz.readUInt32LE(243) + 1, 243);
    copc.writeBigUInt64LE(3000n, 247);
    copc.writeBigUInt64LE(BigInt(tableStart + growth), pointStart + info.length);
    copc.writeUInt32LE(2 ** 32 - 1, copc.indexOf('laszip encoded') + 52 + 12);

    const output = reverseFile(await readPoints(copc, 'scan.copc.laz'));
    const expected = load(context, 'evlr_pf6.las');
    const { records, tail } = splitLas(expected);
    expected.writeBigUInt64LE(expected.readBigUInt64LE(235) + 2000n * 30n, 235);
    expected.writeBigUInt64LE(3000n, 247);
    expect(splitLas(output)).toEqual({
      head: splitLas(expected).head,
      records: [...records, ...records, ...records].reverse(),
      tail,
    });
  });

  test('a streamed file has the place of its chunk table at its end', async (context) => {
    const laz = load(context, 'autzen_trim.laz');
    const at = laz.readUInt32LE(96);
    const streamed = Buffer.concat([laz, laz.subarray(at, at + 8)]).fill(255, at, at + 8);
    assertSame((await readPoints(streamed, 'a.laz')).positions, (await readPoints(laz, 'a.laz')).positions);
  });

  test.for([
    ['autzen_trim.laz', 107, 110_001, /fewer than the 110001 points/],
    ['autzen_trim.laz', 107, 90_000_000, /claims 90000000 points, but the chunks hold 100001 to 150000/],
    ['autzen_trim.laz', 107, 4e9, /4000000000 points.*limit of 4 GiB/],
    ['evlr_pf6.laz', 247, 1001, /claims 1001 points, but the chunks hold 1000/],
    ['evlr_pf6.laz', 247, 999, /claims 999 points, but the chunks hold more/],
  ])('%s with a false count (%#) is refused', async ([name, at, count, message], context) => {
    const bytes = patched(load(context, name), (copy) => copy.writeUInt32LE(count, at));
    await expect(readPoints(bytes, name)).rejects.toThrow(message);
  });

  test.for(['autzen_trim.laz', 'evlr_pf6.laz'])('half of %s is refused', async (name, context) => {
    const bytes = load(context, name);
    await expect(readPoints(bytes.subarray(0, bytes.length >> 1), name)).rejects.toThrow(
      /byte \d+: .*truncated/,
    );
  });

  test('LAZ 1.5 as LASzip writes it is refused by name', async (context) => {
    const laz = load(context, 'evlr_pf6.laz');
    laz[laz.indexOf('laszip encoded') + 52 + 38] = 4;
    await expect(readPoints(laz, 'a.laz')).rejects.toThrow(/cannot unpack LAZ 1.5 .*version 4; convert/);
  });

  test('a header of LAS 1.5 over items of version 3 is kept, and its extended records are found', async (context) => {
    const [laz, las] = ['laz', 'las'].map((type) => {
      const old = load(context, `evlr_pf6.${type}`);
      const bytes = Buffer.concat([old.subarray(0, 375), Buffer.alloc(18, 7), old.subarray(375)]);
      bytes[25] = 5;
      bytes.writeUInt16LE(393, 94);
      const offsets = [96, 235, ...(type === 'laz' ? [old.readUInt32LE(96) + 18] : [])];
      for (const at of offsets) bytes.writeUInt32LE(bytes.readUInt32LE(at) + 18, at);
      return bytes;
    });
    expect(reverseFile(await readPoints(laz, 'a.laz'))).toEqual(reverseFile(await readPoints(las, 'a.las')));
  });

  describe('LAZ that cannot be unpacked', () => {
    const zipAt = (laz) => laz.indexOf('laszip encoded') + 52;
    const pointerAt = (laz) => laz.readUInt32LE(96);
    const cut = (laz) => laz.subarray(0, laz.readUInt32LE(pointerAt(laz)));
    const withPointer = (laz, value) =>
      patched(cut(laz), (copy) => copy.writeBigInt64LE(BigInt(value), pointerAt(laz)));
    test.for([
      ['point format 5, which has waveforms', (laz) => patched(laz, (copy) => copy.set([128 + 5, 63], 104))],
      ['LASzip 1 compressed in one run', (laz) => laz.fill(1, zipAt(laz), zipAt(laz) + 1)],
      ['the compression of LASzip 1', (laz) => laz.fill(1, zipAt(laz) + 38, zipAt(laz) + 39)],
      ['chunk size of 0', (laz) => laz.fill(0, zipAt(laz) + 12, zipAt(laz) + 16)],
      ['ends before its chunk table', cut],
      ['no chunk table', (laz) => withPointer(laz, -1)],
      ['no chunk table', (laz) => withPointer(laz, pointerAt(laz))],
      ['chunk table is empty', (laz) => laz.fill(0, cut(laz).length)],
    ])('%s', async ([cause, spoil], context) => {
      const { message } = await readPoints(spoil(load(context, 'autzen_trim.laz')), 'a.laz').catch(
        (error) => error,
      );
      expect(message).toContain(cause);
      expect(message).toMatch(/convert .*LAStools.*laspy/);
    });
  });

  test("the host's error handlers are left alone", async (context) => {
    const handlers = () =>
      ['uncaughtException', 'unhandledRejection'].map((event) => process.listeners(event));
    const before = handlers();
    await readPoints(load(context, 'evlr_pf6.laz'), 'a.laz');
    expect(handlers()).toEqual(before);
  });
});
