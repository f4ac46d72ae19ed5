import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readPoints } from '../../src/formats/index.js';
import { parseNumber } from '../../src/formats/ply/ascii.js';
import { assertSame } from '../support/expected.js';
import {
  makePly,
  meshElements,
  PLY_FORMATS,
  PLY_TYPES,
  parsePly,
  resolveMesh,
  reverseFile,
} from '../support/point-files.js';

const XYZ = ['float x', 'float y', 'float z'];
const read = (bytes, options) => readPoints(Buffer.from(bytes), 'mesh.ply', options);
const triangle = (indices, property = 'list uchar int vertex_indices', count = 3) => [
  { name: 'vertex', properties: XYZ, rows: Array.from({ length: count }, (_, i) => [i, 0, 0]) },
  { name: 'face', properties: [property], rows: [[indices]] },
];

describe.each(PLY_FORMATS)('%s', (format) => {
  test.each([
    [12, '\n'],
    [12, '\r\n'],
    [45_000, '\n'],
  ])('a mesh of %i vertices stays the same mesh (%j)', async (count, newline) => {
    const elements = meshElements(count);
    const bytes = makePly(format, elements, newline);
    const file = await read(bytes);
    assertSame(
      file.positions,
      elements[1].rows.flatMap((row) => row.slice(1)),
    );
    const output = reverseFile(file);
    const after = parsePly(output);
    expect(after.header).toBe(parsePly(bytes).header);
    assertSame(after.elements[1].rows.map(String), elements[1].rows.map(String).reverse());
    assertSame(resolveMesh(after.elements).flat(), resolveMesh(elements).flat());
    expect(reverseFile(await read(output)).equals(bytes)).toBe(true);
  });

  test.each(Object.keys(PLY_TYPES))('coordinates and indices of type %s', async (type) => {
    const low = type.startsWith('u') ? 200 : -100;
    const elements = (rows, indices) => [
      { name: 'vertex', properties: [`${type} Z`, `${type} X`, `${type} Y`], rows },
      { name: 'face', properties: [`list ${type} ${type} vertex_index`], rows: [[indices]] },
    ];
    const rows = [
      [1, low, 3],
      [4, 5, 6],
    ];
    const file = await read(makePly(format, elements(rows, [0, 1, 1])));
    expect([...file.positions]).toEqual([low, 3, 1, 5, 6, 4]);
    expect(reverseFile(file)).toEqual(makePly(format, elements(rows.toReversed(), [1, 0, 0])));
  });

  test('vertices with lists move whole', async () => {
    const rows = [
      [[1, 2], 1, 2],
      [[], 3, 4],
      [[10], 5, 6],
    ];
    const ply = (rows) =>
      makePly(format, [
        { name: 'vertex', properties: ['list uchar uchar views', 'float x', 'float y'], rows },
      ]);
    const file = await read(ply(rows));
    expect([...file.positions]).toEqual([1, 2, 3, 4, 5, 6]);
    expect(reverseFile(file)).toEqual(ply(rows.toReversed()));
    await expect(read(ply(rows), { columns: ['views'] })).rejects.toThrow(/'views' is a list/);
  });

  test('no vertices', async () => {
    const bytes = makePly(format, [{ name: 'vertex', properties: XYZ, rows: [] }]);
    expect(reverseFile(await read(bytes))).toEqual(bytes);
  });

  test('NaN is refused with its place, or passed on', async () => {
    const bytes = makePly(format, [{ name: 'vertex', properties: XYZ, rows: [[1, Number.NaN, 3]] }]);
    await expect(read(bytes)).rejects.toThrow(
      format === 'ascii' ? 'line 9: y is NaN' : `byte ${bytes.length - 12}: y is NaN`,
    );
    expect([...(await read(bytes, { invalid: 'last' })).positions]).toEqual([1, Number.NaN, 3]);
  });

  test('a damaged mesh is refused', async () => {
    await expect(read(makePly(format, triangle([0, 1, 3])))).rejects.toThrow(
      /(line|byte) \d+: .*vertex 3, but the file has 3/,
    );
    const bytes = makePly(format, triangle([0, 1, 2]));
    await expect(read(bytes.subarray(0, -3))).rejects.toThrow(/(line|byte) \d+: the file is truncated/);
    const claim = Buffer.from(bytes.toString('latin1').replace('vertex 3', 'vertex 999999999999'), 'latin1');
    await expect(read(claim)).rejects.toThrow(/999999999999 'vertex' records that its header claims/);
  });

  test('a mesh that could not stay the same is not reordered', async () => {
    const narrow = await read(makePly(format, triangle([0, 1, 2], 'list uchar uchar vertex_indices', 300)));
    expect(() => reverseFile(narrow)).toThrow(/vertex 0 becomes 299, too large/);
    const unknown = await read(makePly(format, triangle([0, 1, 2], 'list uchar int corners')));
    expect(() => reverseFile(unknown)).toThrow(/no property of 'face'/);
  });
});

describe('what depends on the order of the vertices', () => {
  const [vertex] = triangle([], '', 6);
  const element = (name, property, rows) => ({ name, properties: [property], rows });
  const camera = (...size) => ({
    name: 'camera',
    properties: ['float focal', 'int viewportx', 'int viewporty'],
    rows: [[1, ...size]],
  });
  const withRemarks = (remarks, ...others) =>
    makePly('ascii', [vertex, ...others])
      .toString()
      .replace('element', `${remarks}\r\nelement`);

  test.each([
    [withRemarks('obj_info num_cols 3\nobj_info num_rows 2'), /2 rows of 3 columns/],
    [withRemarks('comment WIDTH=2 HEIGHT=3'), /3 rows of 2 columns/],
    [withRemarks('obj_info num_cols 6\nobj_info num_rows 1'), /^$/],
    [
      withRemarks(
        'obj_info num_cols 3 num_rows 2',
        element('range_grid', 'list uchar int vertex_indices', Array(6).fill([[0]])),
      ),
      /^$/,
    ],
    [withRemarks('', element('Label', 'float value', Array(6).fill([1]))), /'Label' has 6 records/],
    [withRemarks('', element('material', 'int shine', Array(6).fill([1]))), /^$/],
    [
      withRemarks('', element('segment', 'list uchar int points', [[[0, 1]]])),
      /'points' of the element 'segment'/,
    ],
    [withRemarks('', element('link', 'uint Source', [[1]])), /'Source' of the element 'link'/],
    [withRemarks('', element('curve', 'list uchar float knots', [[[0.5]]])), /^$/],
    [makePly('ascii', meshElements()), /^$/],
    ...PLY_FORMATS.flatMap((format) => [
      [makePly(format, [vertex, camera(3, 2)]), /2 rows of 3 columns/],
      [makePly(format, [vertex, camera(6, 1)]), /^$/],
    ]),
  ])('gets a note, and nothing else does (%#)', async (text, note) => {
    expect((await read(text)).notes.join()).toMatch(note);
  });

  test.each([[undefined], [['packed_position']]])(
    'compressed splats are refused, with columns %j',
    async (columns) => {
      const elements = [
        element('chunk', 'float min_x', [[0]]),
        element('vertex', 'uint packed_position', [[1], [2]]),
      ];
      await expect(read(makePly('binary_little_endian', elements), { columns })).rejects.toThrow(
        /are compressed/,
      );
    },
  );
});

describe('ASCII as people write it', () => {
  const head = 'ply\nformat ascii 1.0\nelement vertex 2\nproperty float32 x\nproperty float32 y\n';
  const points = (body) => `${head}end_header\n${body}`;
  const mesh = (body) =>
    `${head}element face 1\nproperty list uint8 int32 vertex_indices\nend_header\n${body}`;

  test.each([
    [points('1.0 2e0\n+3 04'), points('+3 04\n1.0 2e0')],
    [points('\n 1\t2 \n\n3 4\r\n\n'), points('\n3 4\r\n\n 1\t2 \n\n')],
    [points('1 2\n3 4\n').replaceAll('\n', '\r'), points('3 4\n1 2\n').replaceAll('\n', '\r')],
    [`\ufeff${points('1 2\n3 4\n')}`, `\ufeff${points('3 4\n1 2\n')}`],
    [mesh('1 2\n3 4\n3  0\n1\t1 '), mesh('3 4\n1 2\n3  1\n0\t0 ')],
  ])('is kept as typed (%#)', async (before, after) => {
    const file = await read(before);
    expect([...file.positions]).toEqual([1, 2, 3, 4]);
    expect(reverseFile(file).toString()).toBe(after);
  });

  test.each([
    [points('1 2\n3\n4 5\n'), /line 8: the line ends before 'y'/],
    [points('1 2 3\n4 5\n'), /line 7: too many values/],
    [points('1 2\n3,5 4\n'), /line 8: got '3,5', expected a number for 'x'/],
    [points('1.00 2.00\n'), /line 8: .*truncated.*after 1 of the 2/],
    [points('1 2\n3 4\n').replace('float32 y', 'real y'), /line 5: got 'property real y'/],
    [points('1 2\n3 4\n').replace('32 y', '32 v'), /line 3: no x and y.*'x', 'v'/],
    [head, /no 'end_header'/],
    [Buffer.from(`\ufeff${points('1 2\n3 4\n')}`, 'utf16le'), /UTF-16/],
  ])('is refused with its line (%#)', async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });

  test('numbers round as Number rounds them', () => {
    const digits = fc.stringMatching(/^\d{1,10}$/);
    fc.assert(
      fc.property(fc.constantFrom('', '-'), digits, digits, (sign, whole, fraction) => {
        const text = `${sign}${whole}.${fraction}`;
        expect(parseNumber(Buffer.from(text), 0, text.length)).toBe(Number(text));
      }),
      { numRuns: 2000 },
    );
  });
});
