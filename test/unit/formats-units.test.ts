import { describe, expect, test } from 'vitest';
import { readPoints } from '../../src/formats/index.js';
import { geoKeys, lasInDegrees, makeLas, makePly, variableRecord } from '../support/point-files.js';

/** Metres in a degree of longitude and of latitude, from the usual table for WGS 84. */
const DEGREE = { 0: [111_320, 110_574], 45: [78_847, 111_132], [-60]: [55_800, 111_412] };
const ONES = [1, 1, 1];

const wkt = (text, isExtended = false) => variableRecord('LASF_Projection', 2112, `${text}\0`, isExtended);
const scalesOf = async ({ bytes }, options) => (await readPoints(bytes, 'a.las', options)).scales;

function expectNear(scales, expected) {
  expect(scales.map((scale, axis) => scale / expected[axis])).toEqual(
    expected.map(() => expect.closeTo(1, 3)),
  );
}

const GEOGCS =
  'GEOGCS["G",DATUM["D",SPHEROID["S",6378137,298.26]],PRIMEM["P",0],UNIT["degree",0.0174532925199433]]';
const DATUM = 'DATUM["D (1)",ELLIPSOID["E",6378137,298.26,LENGTHUNIT["metre",1]]]';
const ANGLE = 'ANGLEUNIT["degree",0.0174532925199433]';
const GEOGCRS = `GEOGCRS["G",${DATUM},CS[ellipsoidal,2],AXIS["lat",north],AXIS["lon",east],${ANGLE}]`;

describe('LAS', () => {
  test.each(Object.keys(DEGREE).map(Number))(
    'degrees at latitude %i are scaled to metres',
    async (latitude) => {
      const { bytes, positions } = lasInDegrees(latitude, { vlrs: [geoKeys({ 1024: 2, 2048: 4326 })] });
      const file = await readPoints(bytes, 'a.las');
      expectNear(file.scales, [...DEGREE[latitude], 1]);
      expect(file.scaledPositions).toEqual(positions.map((value, at) => value * file.scales[at % 3]));
      expect(file.positions).toEqual(positions);
      expect(file.notes).toEqual([]);
    },
  );

  test.each([
    ['keys with no model', geoKeys, { 2048: 4269 }, 1],
    ['keys with feet', geoKeys, { 1024: 2, 4099: 9002 }, 0.3048],
    ['keys with a vertical system in feet', geoKeys, { 1024: 2, 4096: 6360 }, 0.3048],
    ['a geographic code filed as a projection', geoKeys, { 1024: 1, 3072: 4326 }, 1],
    ['WKT 1', wkt, GEOGCS, 1],
    [
      'WKT 1, compound',
      wkt,
      `COMPD_CS["C",${GEOGCS},VERT_CS["V",VERT_DATUM["D",2005],UNIT["foot",0.3048]]]`,
      0.3048,
    ],
    ["Esri's WKT", wkt, `${GEOGCS},VERTCS["V",VDATUM["D"],UNIT["Foot_US",0.3048006]]`, 0.3048],
    ['WKT 2', wkt, GEOGCRS, 1],
    ['WKT 2, bound and in lower case', wkt, `boundcrs(\n sourcecrs(${GEOGCRS}),targetcrs(${GEOGCRS}))`, 1],
    [
      'WKT 2, compound',
      wkt,
      `COMPOUNDCRS["C",${GEOGCRS},VERTCRS["V",AXIS["h",up,LENGTHUNIT["ft",0.3048]]]]`,
      0.3048,
    ],
    [
      'WKT 2 of 2015',
      wkt,
      `GEODCRS["G",${DATUM},CS[ellipsoidal,3],AXIS["a",north,${ANGLE}],AXIS["h",up,LENGTHUNIT["km",1000]]]`,
      1000,
    ],
  ])('%s, in a VLR or an EVLR', async (_name, record, system, height) => {
    for (const place of [{ vlrs: [record(system)] }, { minor: 4, evlrs: [record(system, true)] }]) {
      expectNear(await scalesOf(lasInDegrees(45, place)), [...DEGREE[45], height]);
    }
  });

  test('angles may be in grads', async () => {
    const file = lasInDegrees(50, { vlrs: [wkt(GEOGCS.replace('0.0174532925199433', '0.0157079632679'))] });
    expectNear(await scalesOf(file), [...DEGREE[45].map((metres) => 0.9 * metres), 1]);
  });

  test.each([
    ['no system', []],
    ['projected keys', [geoKeys({ 1024: 1, 2048: 4269, 3072: 2992, 3076: 9002, 4099: 9001 })]],
    ['projected WKT 1', [wkt(`PROJCS["P",${GEOGCS},UNIT["foot",0.3048]]`)]],
    ['projected WKT 2', [wkt(`PROJCRS["P",BASE${GEOGCRS},CS[Cartesian,2]]`)]],
    ['geocentric WKT 2', [wkt(`GEODCRS["G",${DATUM},CS[Cartesian,3]]`)]],
    ['damaged records', [wkt(`]]${'A['.repeat(9999)}`), variableRecord('LASF_Projection', 34735, 'abc')]],
  ])('%s: positions stay as they are', async (_name, vlrs) => {
    const file = await readPoints(lasInDegrees(45, { vlrs }).bytes, 'a.las');
    expect(file.scales).toEqual(ONES);
    expect(file.scaledPositions).toBe(file.positions);
  });

  test('an EVLR overrides a VLR, and the header chooses between keys and WKT', async () => {
    const projected = `PROJCS["P",${GEOGCS}]`;
    expect(
      await scalesOf(lasInDegrees(45, { minor: 5, vlrs: [wkt(GEOGCS)], evlrs: [wkt(projected, true)] })),
    ).toEqual(ONES);
    const both = lasInDegrees(45, { minor: 4, vlrs: [geoKeys({ 1024: 1 }), wkt(GEOGCS)] });
    expect(await scalesOf(both)).toEqual(ONES);
    both.bytes[6] |= 16;
    expectNear(await scalesOf(both), [...DEGREE[45], 1]);
  });

  test('a system that the coordinates belie is ignored', async () => {
    expect(await scalesOf(makeLas({ vlrs: [geoKeys({ 1024: 2 })] }))).toEqual(ONES);
  });

  test('scales follow the columns, and degrees alone need none', async () => {
    const file = lasInDegrees(45, { vlrs: [wkt(GEOGCS)] });
    expectNear(await scalesOf(file, { columns: ['z', 'y', 'x'] }), [1, ...DEGREE[45].toReversed()]);
    expect(await scalesOf(file, { columns: ['x', 'y'] })).toEqual([1, 1]);
    expect(await scalesOf(file, { columns: ['x', 'y', 'intensity'] })).toEqual(ONES);
  });
});

describe('names', () => {
  test.each([
    ['Lon,Lat,Altitude', [...DEGREE[45], 1]],
    ['longitude,latitude,elev_ft', [...DEGREE[45], 0.3048]],
    ['X (deg),Y [°],Z (US ft)', [...DEGREE[45], 0.3048]],
    ['x,y,z\ndegrees_east,degrees_north,KM', [...DEGREE[45], 1000]],
    ['x (km),y (km),z (m)', [1000, 1000, 1]],
    ['x (m),y (m),z (ft)', ONES],
    ['x (mm),y (mm),z', ONES],
    ['lon,lat,population', ONES],
  ])('%j', async (head, scales) => {
    const columns = head.split('\n')[0].split(',');
    expectNear(
      (await readPoints(Buffer.from(`${head}\n10,44,0\n11,46,9\n`), 'a.csv', { columns })).scales,
      scales,
    );
  });

  test('PLY, with an invalid point', async () => {
    const rows = [
      [10, 45, 0],
      [Number.NaN, Number.NaN, 0],
    ];
    const bytes = makePly('ascii', [
      { name: 'vertex', properties: ['float lon', 'float lat', 'float z'], rows },
    ]);
    const { scales } = await readPoints(bytes, 'a.ply', { columns: [1, 2, 3], invalid: 'last' });
    expectNear(scales, [...DEGREE[45], 1]);
  });
});
