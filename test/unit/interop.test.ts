import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { DuckDBInstance } from '@duckdb/node-api';
import fc from 'fast-check';
import Flatbush from 'flatbush';
import { tileIdToZxy, zxyToTileId } from 'pmtiles';
import { describe, expect, test } from 'vitest';
import { createCurve } from '../../src/curve/curve.js';
import { searchBox } from '../../src/search/search-box.js';
import { encodeSync, sortSync } from '../../src/sync.js';
import { assertSame } from '../support/expected.js';
import { randomCells, randomPositions } from '../support/random.js';

/** Flatbush does not export its key function, so this takes it from the installed source. */
function flatbushKey() {
  const source = readFileSync(createRequire(import.meta.url).resolve('flatbush'), 'utf8');
  const [definition] = source.match(/^function hilbert\(.*?^}/ms);
  const signedKey = new Function(`return ${definition}`)();
  return (x, y) => signedKey(x, y) + 2 ** 31;
}

describe('flatbush', () => {
  const curve = createCurve({ dims: 2, bits: 16 });
  const hilbert = flatbushKey();
  const perPoint = (points, map) =>
    Array.from({ length: points.length / 2 }, (_, i) => map(points[2 * i], points[2 * i + 1]));

  function indexOf(points, nodeSize) {
    const index = new Flatbush(points.length / 2, nodeSize, points.constructor);
    perPoint(points, (x, y) => index.add(x, y, x, y));
    index.finish();
    return index;
  }

  test.each(['hamilton', 'skilling'])('its keys of cells are those of %s, less 2^31', (variant) => {
    const cells = Uint32Array.of(0, 0, 65535, 0, 0, 65535, 65535, 65535, ...randomCells(curve, 5000));
    assertSame(encodeSync(createCurve({ dims: 2, bits: 16, variant }), cells), perPoint(cells, hilbert));
  });

  const clouds = [
    ['degrees in f64', randomPositions(Float64Array, 8000, 1, -180, 180)],
    ['degrees in f32', randomPositions(Float32Array, 8000, 2, -180, 180)],
    [
      'a UTM strip',
      randomPositions(Float64Array, 8000, 3).map((v, i) => (i % 2 ? 4485513 + 9 * v : 701362 + 900 * v)),
    ],
    ['cell borders', Float64Array.from({ length: 8000 }, (_, i) => ((i * 7919) % 65536) / 10)],
    ['one line', randomPositions(Float64Array, 8000, 4).map((v, i) => (i % 2 ? 5 : v))],
  ];

  describe.each(clouds)('on %s', (_, points) => {
    const keys = encodeSync(curve, points, { fit: 'gis' });

    test("fit 'gis' gives its keys", () => {
      const { minX, minY, maxX, maxY } = indexOf(points);
      const cell = (value, min, max) => Math.trunc((65535 / (max - min || 1)) * (value - min));
      assertSame(
        keys,
        perPoint(points, (x, y) => hilbert(cell(x, minX, maxX), cell(y, minY, maxY))),
      );
    });

    test("the leaves of a real index are those of a sort with fit 'gis'", () => {
      // It leaves each node unsorted within, and its sort is not stable: so compare keys, node by node.
      const nodeSize = 2;
      const leaves = indexOf(points, nodeSize)._indices.subarray(0, keys.length);
      const theirs = Uint32Array.from(leaves, (index) => keys[index]);
      for (let at = 0; at < theirs.length; at += nodeSize) theirs.subarray(at, at + nodeSize).sort();
      assertSame(theirs, sortSync(curve, points, { fit: 'gis' }).keys);
    });
  });
});

test.each(Array.from({ length: 26 }, (_, i) => i + 1))(
  'a PMTiles id at zoom %i is the key plus the tiles of lower zooms',
  (zoom) => {
    const curve = createCurve({ dims: 2, bits: zoom });
    const lowerTiles = (4n ** BigInt(zoom) - 1n) / 3n;
    const side = fc.nat(2 ** zoom - 1);
    fc.assert(
      fc.property(side, side, (x, y) => {
        const id = Number(lowerTiles + curve.index([x, y]));
        expect(zxyToTileId(zoom, x, y)).toBe(id);
        expect(tileIdToZxy(id)).toEqual([zoom, ...curve.point(BigInt(id) - lowerTiles)]);
      }),
      { numRuns: 30 },
    );
  },
);

// DuckDB's own Hilbert function is in an extension that must be downloaded, so only its SQL is tested.
test('in DuckDB, 64-bit keys sort and answer range queries as UBIGINT', async () => {
  const curve = createCurve({ dims: 2, bits: 32 });
  const cells = randomCells(curve, 3000);
  const sorted = sortSync(curve, cells);
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  try {
    const rows = Array.from(
      new BigUint64Array(encodeSync(curve, cells).buffer),
      (key, id) => `(${id}, ${cells[2 * id]}, ${cells[2 * id + 1]}, ${key})`,
    );
    await connection.run('CREATE TABLE points (id INTEGER, x UINTEGER, y UINTEGER, key UBIGINT)');
    await connection.run(`INSERT INTO points VALUES ${rows}`);
    const idsWhere = async (filter) =>
      (await connection.runAndReadAll(`SELECT id FROM points WHERE ${filter} ORDER BY key, id`))
        .getRows()
        .flat();
    assertSame(await idsWhere('true'), sorted.order);

    const [min, max] = [
      [1e9, 5e8],
      [3e9, 2.5e9],
    ];
    const inBox = `x BETWEEN ${min[0]} AND ${max[0]} AND y BETWEEN ${min[1]} AND ${max[1]}`;
    const inRanges = curve
      .ranges(min, max, { maxRanges: 32 })
      .map(([first, last]) => `key BETWEEN ${first} AND ${last}`)
      .join(' OR ');
    const expected = await idsWhere(inBox);
    expect(expected.length).toBeGreaterThan(500);
    assertSame(await idsWhere(`(${inRanges}) AND ${inBox}`), expected);
    expect((await idsWhere(inRanges)).length).toBeLessThan(1.2 * expected.length);
    assertSame(
      searchBox(curve, sorted.keys, min, max).map((position) => sorted.order[position]),
      expected,
    );
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
});
