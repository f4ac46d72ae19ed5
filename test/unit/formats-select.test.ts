// A file's other fields, and a part of a file, checked by readers that are not ours.
import { readFileSync } from 'node:fs';
import { parse } from '@loaders.gl/core';
import { PLYLoader } from '@loaders.gl/ply';
import { Las } from 'copc';
import Papa from 'papaparse';
import { describe, expect, test } from 'vitest';
import { FormatError, readPoints } from '../../src/formats/index.js';
import { assertSame } from '../support/expected.js';
import {
  makeLas,
  makePly,
  meshElements,
  PLY_FORMATS,
  parsePly,
  splitLas,
  variableRecord,
} from '../support/point-files.js';
import { sharedPoints } from '../support/shared-points.js';

const selected = (file, indices) => Buffer.concat(file.select(indices));
const everyThird = (count) =>
  Uint32Array.from({ length: Math.floor(count / 3) }, (_, i) => count - 1 - 3 * i);

async function readWhole(bytes, name) {
  return readPoints(bytes, name, { attributes: (await readPoints(bytes, name)).attributeNames });
}

describe('LAS', () => {
  /** As copc.js names them. */
  const DIMENSIONS = {
    x: 'X',
    y: 'Y',
    z: 'Z',
    intensity: 'Intensity',
    return_number: 'ReturnNumber',
    number_of_returns: 'NumberOfReturns',
    classification: 'Classification',
    withheld: 'Withheld',
    point_source_id: 'PointSourceId',
    gps_time: 'GpsTime',
    red: 'Red',
    blue: 'Blue',
    nir: 'Infrared',
  };

  async function readWithCopc(bytes) {
    const header = Las.Header.parse(bytes);
    const { pointDataOffset, pointCount, pointDataRecordLength } = header;
    const end = pointDataOffset + pointCount * pointDataRecordLength;
    const view = Las.View.create(bytes.subarray(pointDataOffset, end), header);
    const records = await Las.Vlr.walk(async (start, stop) => bytes.subarray(start, stop), header);
    return {
      header,
      column: (name) => [...Array(pointCount).keys()].map(view.getter(DIMENSIONS[name])),
      records: records.map(({ userId, contentOffset, contentLength }) =>
        [userId, bytes.toString('hex', contentOffset, contentOffset + contentLength)].join(),
      ),
    };
  }

  async function expectSubset(output, original, indices) {
    const [after, before] = await Promise.all([output, original].map(readWithCopc));
    const all = splitLas(original).records;
    assertSame(
      splitLas(output).records,
      Array.from(indices, (index) => all[index]),
    );
    expect(after.records).toEqual(before.records);
    const axes = ['x', 'y', 'z'].map(after.column);
    expect(after.header.min).toEqual(axes.map((values) => Math.min(...values)));
    expect(after.header.max).toEqual(axes.map((values) => Math.max(...values)));
    const returns = after.column('return_number');
    const { pointCountByReturn } = after.header;
    expect(pointCountByReturn).toEqual(
      pointCountByReturn.map((_, i) => returns.filter((n) => n === i + 1).length),
    );
  }

  test.each([0, 1, 2, 3, 6, 7, 8])('the attributes and a subset of point format %i', async (format) => {
    const { bytes } = makeLas({ minor: format % 2 || format > 3 ? 4 : 2, format, count: 200, extraBytes: 2 });
    const file = await readWhole(bytes, 'scan.las');
    const { column } = await readWithCopc(bytes);
    for (const name of file.attributeNames.filter((name) => name in DIMENSIONS)) {
      // copc.js takes the old class 12 for a flag.
      if (name === 'classification' && format < 6) continue;
      expect([...file.attributes[name]], name).toEqual(column(name));
    }
    const extra = splitLas(bytes).records.map((record) => record.slice(-4));
    expect(Buffer.from(file.attributes.extra_bytes).toString('hex')).toBe(extra.join(''));
    await expectSubset(selected(file, everyThird(200)), bytes, everyThird(200));
  });

  test.for(['autzen_trim', 'evlr_pf6'])('%s.laz gives what its LAS twin holds', async (name, context) => {
    const [laz, las] = ['laz', 'las'].map((type) => readFileSync(sharedPoints(context, `${name}.${type}`)));
    const attributes = ['intensity', 'classification', 'gps_time'];
    const file = await readPoints(laz, name, { attributes });
    const { column } = await readWithCopc(las);
    for (const attribute of attributes) assertSame(file.attributes[attribute], column(attribute));
    await expectSubset(selected(file, everyThird(file.count)), las, everyThird(file.count));
  });

  test('each field has its own type, under the name that was asked for', async () => {
    const attributes = ['Red', 'classification', 'scan_angle_rank', 'z'];
    const file = await readPoints(makeLas({ format: 3 }).bytes, 'scan.las', { attributes });
    expect(Object.keys(file.attributes)).toEqual(attributes);
    expect(Object.values(file.attributes).map((values) => values.constructor)).toEqual([
      Uint16Array,
      Uint8Array,
      Int8Array,
      Float64Array,
    ]);
    await expect(readPoints(makeLas().bytes, 'scan.las', { attributes: ['red'] })).rejects.toThrow(
      /^scan.las: no attribute 'red'; it has 'x', 'y', 'z', 'intensity', .*'point_source_id'$/,
    );
  });

  test.each([3, 4, 5])('a subset of LAS 1.%i finds its waveforms, and loses a stale index', async (minor) => {
    const evlrs = [variableRecord('LAStools', 30, 'an index', true)];
    const file = await readPoints(makeLas({ minor, format: 4, evlrs }).bytes, 'scan.las');
    const output = selected(file, [7, 3, 7]);
    const waveforms = Number(output.readBigUInt64LE(227)) + 60;
    expect(output.toString('latin1', waveforms, waveforms + 16)).toBe('waveform samples');
    expect(output.includes('an index')).toBe(false);
    expect(output.readUInt32LE(107)).toBe(3);
    expect(await readPoints(output, 'part.las')).toMatchObject({ count: 3, notes: [] });
  });

  test('a subset of LAS 1.5 has its own range of times', async () => {
    const { bytes } = makeLas({ minor: 5, format: 6, count: 3 });
    for (const [i, time] of [5, 9, 7].entries())
      bytes.writeDoubleLE(time, bytes.readUInt32LE(96) + 30 * i + 22);
    const output = selected(await readPoints(bytes, 'scan.las'), [2, 0]);
    expect([output.readDoubleLE(375), output.readDoubleLE(383), output.readUInt32LE(107)]).toEqual([7, 5, 0]);
  });

  test('no points make a valid file, and an index that is no point is refused', async () => {
    const file = await readPoints(makeLas({ minor: 4, format: 6 }).bytes, 'scan.las');
    const { header, records } = await readWithCopc(selected(file, []));
    expect(header).toMatchObject({ pointCount: 0, min: [0, 0, 0], max: [0, 0, 0] });
    expect(records).toHaveLength(3);
    expect(() => file.select([50])).toThrow(/^indices\[0\] is 50, expected an index from 0 to 49/);
    expect(() => file.select([0.5])).toThrow(RangeError);
  });
});

describe.each(PLY_FORMATS)('PLY, %s', (format) => {
  const vertices = (more = [], moreOf = () => []) => ({
    name: 'vertex',
    properties: ['float x', 'float y', 'double z', 'uchar red', 'uchar green', 'uchar blue', ...more],
    rows: Array.from({ length: 120 }, (_, i) => [i / 4, -i, i % 7, 2 * i, 1, 2, ...moreOf(i)]),
  });

  test.each([
    ['records of one length', vertices()],
    ['records with a list', vertices(['list uchar float weights'], (i) => [Array(i % 3).fill(0.5)])],
  ])('%s', async (_name, element) => {
    const others = [
      { name: 'material', properties: ['int shine'], rows: [[1], [2]] },
      { name: 'face', properties: ['list uchar int vertex_indices'], rows: [] },
    ];
    const file = await readWhole(makePly(format, [element, ...others], '\r\n'), 'a.ply');
    expect(file.attributeNames).toEqual(['x', 'y', 'z', 'red', 'green', 'blue']);
    expect(file.attributes.red).toEqual(Uint8Array.from(element.rows, (row) => row[3]));
    expect(file.attributes.x).toEqual(Float32Array.from(element.rows, (row) => row[0]));
    const rows = Array.from(everyThird(120), (index) => element.rows[index]);
    expect(parsePly(selected(file, everyThird(120))).elements).toEqual([{ ...element, rows }, ...others]);
  });

  test('loaders.gl opens a subset', async () => {
    const bytes = makePly(format, [vertices()]);
    // It miscounts a header that is not ASCII, and would end it at the comment's 'end_header'.
    bytes.fill('-', bytes.indexOf('façade'), bytes.indexOf('_header'));
    const output = selected(await readPoints(bytes, 'a.ply'), [8, 4]);
    const { attributes } = await parse(new Uint8Array(output).buffer, PLYLoader, { worker: false });
    expect([...attributes.POSITION.value]).toEqual([2, -8, 1, 1, -4, 4]);
  });

  test("PCL's camera gets the size of the subset", async () => {
    const camera = {
      name: 'camera',
      properties: ['float focal', 'int viewportx', 'int viewporty'],
      rows: [[0.5, 12, 10]],
    };
    const file = await readPoints(makePly(format, [vertices(), camera]), 'a.ply');
    expect(parsePly(selected(file, [1, 2, 3])).elements[1].rows).toEqual([[0.5, 3, 1]]);
  });

  test.each([
    [meshElements(), /cannot select points: it is a mesh/],
    [
      [vertices(), { name: 'link', properties: ['int from', 'int to'], rows: [[1, 2]] }],
      /'from' of the element 'link'/,
    ],
    [[vertices(), { ...vertices(), name: 'normal' }], /one for each vertex/],
  ])('a file that would break is refused (%#)', async (elements, message) => {
    const file = await readPoints(makePly(format, elements), 'a.ply');
    expect(() => file.select([0, 1])).toThrow(message);
    expect(() => file.select([0, 1])).toThrow(FormatError);
  });
});

test('a value of ASCII PLY that does not fit its type is not wrapped around', async () => {
  const bytes = makePly('ascii', [
    { name: 'vertex', properties: ['float x', 'float y', 'uchar red'], rows: [[1, 2, 300]] },
  ]);
  await expect(readPoints(bytes, 'a.ply', { attributes: ['red'] })).rejects.toThrow("line 9: 'red' is 300");
});

describe('text', () => {
  test('numbers follow the decimal mark, and words become NaN with a note', async () => {
    const file = await readWhole(Buffer.from('name;x;y;Größe\n"a;b";1,5;2;1,250\n\nc;3;4;\n'), 'a.csv');
    expect(file.attributeNames).toEqual(['name', 'x', 'y', 'Größe']);
    expect(file.attributes.Größe).toEqual(Float64Array.of(1.25, Number.NaN));
    expect(file.attributes.x).toEqual(Float64Array.of(1.5, 3));
    expect(file.notes).toEqual([expect.stringMatching(/^line 2: 'name' is 'a;b', which is no number.*NaN/)]);
  });

  test('a subset of a real table', async (context) => {
    const bytes = readFileSync(sharedPoints(context, 'zipcodes.csv'));
    const rowsOf = (data) => Papa.parse(data.toString(), { header: true, skipEmptyLines: true }).data;
    const file = await readPoints(bytes, 'zipcodes.csv', { attributes: ['zip_code'] });
    const rows = rowsOf(bytes);
    assertSame(
      file.attributes.zip_code,
      rows.map((row) => Number(row.zip_code)),
    );
    const indices = everyThird(file.count);
    assertSame(
      rowsOf(selected(file, indices)).map(JSON.stringify),
      Array.from(indices, (i) => JSON.stringify(rows[i])),
    );
  });

  test.each([
    ['a count is corrected', '3\r\n1 1 1\r\n2 2 2\r\n3 3 3\r\n', [2, 0], '2\r\n3 3 3\r\n1 1 1\r\n'],
    ['scans become one', '0\n1\n1 1 1\n2\n2 2 2\n3 3 3\n0\n', [1, 0], '2\n2 2 2\n1 1 1\n'],
    ['a molecule keeps its comment', '2\n7\nO 1 1 1\nH 2 2 2\n', [1], '1\n7\nH 2 2 2\n'],
    [
      'a count above the header is corrected',
      '2\natom x y z\nO 1 1 1\nH 2 2 2\n',
      [1],
      '1\natom x y z\nH 2 2 2\n',
    ],
    ['a title that is no count stays', '2024\nx,y\n1,2\n3,4\n', [1], '2024\nx,y\n3,4\n'],
    ['a footer is corrected', 'x|y\n1|2\n3|4\n(2 rows)\n', [], 'x|y\n(0 rows)\n'],
    ['totals go', 'n,x,y\na,1,2\n# b\nb,3,4\nTotal,4,6\n# end\n', [1], 'n,x,y\nb,3,4\n# end\n'],
    ['an open last row is closed', 'x,y\r\n1,2\r\n3,4', [1, 0], 'x,y\r\n3,4\r\n1,2'],
    ['an open last row is repeated', 'x,y\n1,2\n3,4', [1, 1], 'x,y\n3,4\n3,4'],
    ['no rows', 'x,y\n1,2\n', [], 'x,y\n'],
  ])('%s', async (_name, text, indices, expected) => {
    for (const encoding of ['utf8', 'utf16le']) {
      const file = await readPoints(Buffer.from(`\ufeff${text}`, encoding), 'a.txt');
      expect(selected(file, indices).toString(encoding)).toBe(`\ufeff${expected}`);
    }
  });
});

describe('a long read', () => {
  test('of LAZ lets other tasks run, and reports its progress', async (context) => {
    const bytes = readFileSync(sharedPoints(context, 'autzen_trim.laz'));
    const reports = [];
    let reportsBeforeTask: number;
    await readPoints(bytes, 'a.laz', {
      onProgress(done, total) {
        if (reports.push([done, total]) === 1) setImmediate(() => (reportsBeforeTask = reports.length));
      },
    });
    expect(reportsBeforeTask).toBeLessThan(reports.length);
    expect(reports.at(-1)).toEqual([bytes.length, bytes.length]);
    expect(reports.every(([done], i) => i === 0 || done > reports[i - 1][0])).toBe(true);
  });

  test.each([
    ['a.las', makeLas({ count: 120_000 }).bytes],
    ['a.xyz', Buffer.from('1.5 2.5 3.5\n'.repeat(100_000))],
  ])('of %s stops at the signal', async (name, bytes) => {
    const controller = new AbortController();
    const reports = [];
    const onProgress = (done) => controller.abort(reports.push(done) && new Error('enough'));
    await expect(readPoints(bytes, name, { signal: controller.signal, onProgress })).rejects.toThrow(
      'enough',
    );
    expect(reports).toHaveLength(1);
    await expect(readPoints(bytes, name, { signal: controller.signal })).rejects.toThrow('enough');
  });
});
