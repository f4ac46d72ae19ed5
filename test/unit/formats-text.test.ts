import { describe, expect, test } from 'vitest';
import { readPoints } from '../../src/formats/index.js';
import { assertSame } from '../support/expected.js';
import { reverseFile } from '../support/point-files.js';

const read = (text, name = 'points.csv', options = {}) => readPoints(Buffer.from(text), name, options);
const positionsOf = async (...args) => [...(await read(...args)).positions];

describe('the same two points', () => {
  const POSITIONS = [1.5, -2, 3, 4.25, 5, 6];
  // What stands before the rows, the two rows, what stands between them, and after.
  const forms = {
    'a clean file': ['x,y,z\n', '1.5,-2,3\n', '4.25,5,6\n'],
    'CRLF and quotes': ['"X","Y","Z"\r\n', '"1.5","-2","3"\r\n', '"4.25","5","6"\r\n'],
    'mixed line ends': ['x,y,z\n', '1.5,-2,3\r\n', '4.25,5,6\n'],
    'CR alone': ['x,y,z\r', '1.5,-2,3\r', '4.25,5,6\r'],
    'doubled CR': ['x,y,z\r\r\n', '1.5,-2,3\r\r\n', '4.25,5,6\r\r\n'],
    'a byte-order mark': ['\ufeffx,y,z\n', '1.5,-2,3\n', '4.25,5,6\n'],
    'a byte-order mark and no header': ['\ufeff', '1.5,-2,3\n', '4.25,5,6\n'],
    'other columns, in another order': [
      'id,Z,note,y,x\n',
      '007,3,"a,\n""b""",-2,1.5\n',
      '008,6,5" café \0,5,4.25\n',
    ],
    'units in the names': ['X (m),Y (m),Z [m]\n', '1.5,-2,3\n', '4.25,5,6\n'],
    'survey names': ['Point,Northing,Easting,Elevation\n', '1,-2,1.5,3\n', '2,5,4.25,6\n'],
    'decimal commas': ['x;y;z\n', '1,5;-2;3\n', '4,25;5;6\n'],
    'decimal commas and no header': ['', '1,5;-2;3\n', '4,25;5;6\n'],
    'decimal commas and spaces': ['', '1,5 -2 3\n', '4,25 5 6\n'],
    'quoted decimal commas': ['x,y,z\n', '"1,5",-2,3\n', '"4,25",5,6\n'],
    'a declared delimiter': ['sep=;\nx;y;z\n', '1.5;-2;3\n', '4.25;5;6\n'],
    tabs: ['name\tx\ty\tz\n', 'Route 66, exit 5\t1.5\t-2\t3\n', '\t4.25\t5\t6\n'],
    'spaces after commas': ['x, y, z\n', '1.5, -2, 3\n', '4.25, 5, 6\n'],
    'trailing delimiters': ['x,y,z\n', '1.5,-2,3,\n', '4.25,5,6,\n'],
    'other spellings of numbers': ['x,y,z\n', '15e-1,\u22122,+3.\n', '04.250,\u00a05,.6E1\n'],
    'blank rows': ['\nx,y,z\n\n', '1.5,-2,3\n', '4.25,5,6\n', ',,\n \n', '\n\x1a'],
    'a title': ['Survey of x, y, z,,\nDate,2024\n\nx,y,z\n', '1.5,-2,3\n', '4.25,5,6\n'],
    'a title and no header': ['Survey 2024\n', '1.5 -2 3\n', '4.25 5 6\n'],
    remarks: ['# scan 1\n# x y z\n', '1.5 -2 3 9\n', '4.25 5 6 9\n', '# 1 2 3\n'],
    'a remark that is no header': ['# points in x y z\n', '1.5 -2 3 7 8 9\n', '4.25 5 6 7 8 9\n'],
    'labels that start like remarks': ['colour,x,y,z\n', '#ff0000,1.5,-2,3\n', '#1,4.25,5,6\n'],
    "CloudCompare's header and count": ['//X Y Z R\n2\n', '1.5 -2 3 9\n', '4.25 5 6 9\n'],
    'PTS, aligned': ['2\n', '  1.5   -2\t3 0 1 2 3\n', '  4.25   5\t6 0 1 2 3\n'],
    'a row of units': ['x,y,z\r\nm,m,m\r\n', '1.5,-2,3\r\n', '4.25,5,6\r\n'],
    'units in brackets, after a remark': [
      'id X Y Z\n# raw\n- [ft] [ft] (FT)\n',
      '1 1.5 -2 3\n',
      '2 4.25 5 6\n',
    ],
    'units and types': ['n;x;y;z\n;µm;µm;µm\ntext;real;real;real\n', 'a;1,5;-2;3\n', 'b;4,25;5;6\n'],
    'a ruled table in a fence': ['```\n|x|y|z|\n|--|:-:|--|\n', '|1.5|-2|3|\n', '|4.25|5|6|\n', '', '```\n'],
    'a remark with commas over spaces': ['# id,time,x,y,z\n', '7 8.5 1.5 -2 3\n', '8 8.5 4.25 5 6\n'],
    'a remark with spaces over commas': ['//ID Z Y X\r\n# more\r\n', '7,3,-2,1.5\r\n', '8,6,5,4.25\r\n'],
    'a remark over decimal commas': ['# id, x, y, z\n', '7;1,5;-2;3\n', '8;4,25;5;6\n'],
    'a remark with a label': ['# Columns: x y z\n', '1.5 -2 3 7\n', '4.25 5 6 7\n'],
    'a remark that stops short': ['# id x y z\n', '7 1.5 -2 3 9 9\n', '8 4.25 5 6 9 9\n'],
    'a sentence with a word for each column': ['# in x, y, z\n', '1.5 -2 3 7\n', '4.25 5 6 7\n'],
    'a remark with units': ['# X (m) Y (m) Z (m)\n', '1.5 -2 3 7 8 9\n', '4.25 5 6 7 8 9\n'],
    "MATLAB's remark": ['% id x y z\n', '7 1.5 -2 3\n', '8 4.25 5 6\n'],
    'joined suffixes': ['id,xcoord,ycoord,zcoord\n', '0,1.5,-2,3\n', '1,4.25,5,6\n'],
    'prefixes and suffixes': ['FID,POINT_X,POINT_Y,z_m\n', '0,1.5,-2,3\n', '1,4.25,5,6\n'],
    'plain names before suffixed ones': ['x_m,y_m,x,y,z\n', '0,0,1.5,-2,3\n', '0,0,4.25,5,6\n'],
    "Fortran's exponents": ['', '0.15D+01 -2 3\n', '425d-2 5 6\n'],
    "R's row names": ['"x" "y" "z"\n', '"1" 1.5 -2 3\n', '"2" 4.25 5 6\n'],
    "R's row names, unquoted": ['x\ty\tz\n', 'ash\t1.5\t-2\t3\n', 'elm\t4.25\t5\t6\n'],
    "psql's rule and footer": [
      ' x | y | z\n---+---+---\n',
      ' 1.5 | -2 | 3\n',
      ' 4.25 | 5 | 6\n',
      '',
      '(2 rows)\n\n',
    ],
    "MySQL's box": [
      '+--+--+--+\n|x|y|z|\n+--+--+--+\n',
      '|1.5|-2|3|\n',
      '|4.25|5|6|\n',
      '',
      '+--+--+--+\n2 rows in set (0.00 sec)\n',
    ],
    "sqlcmd's footer": ['x y z\n---- ---- ----\n', '1.5 -2 3\n', '4.25 5 6\n', '', '\n(2 rows affected)\n'],
    "COLMAP's lists": [
      '#  POINT3D_ID, X, Y, Z, ERROR, TRACK[] as (IMAGE_ID, IDX)\n# 2 points\n',
      '7 1.5 -2 3 0.5\n',
      '9 4.25 5 6 0.5 1 40 2 40\n',
    ],
    'names with two words': [
      '#Label,X/Easting,Y/Northing,Z/Altitude,X_error,Y_error\n',
      'a,1.5,-2,3,0,0\n',
      'b,4.25,5,6,0,0\n',
    ],
    'suffixed names in a remark': [
      '# id vel_x vel_y x_centroid y_centroid z_centroid\n',
      '1 0 0 1.5 -2 3\n',
      '2 0 0 4.25 5 6\n',
    ],
    'a remark that names only normals': ['# a b c normal_x normal_y\n', '1.5 -2 3 0 1\n', '4.25 5 6 1 0\n'],
    'descriptions under the names': [
      'x,y,z\nUTM easting,UTM northing,above sea\n',
      '1.5,-2,3\n',
      '4.25,5,6\n',
    ],
    "pandas' numbered columns": ['0,1,2\n', '1.5,-2,3\n', '4.25,5,6\n'],
    'numbered columns, saved by a spreadsheet': ['sep=;\n0;1;2;\n', '1,5;-2;3;\n', '4,25;5;6;\n'],
    "pandas' numbered columns and index": [',0,1,2\n', '0,1.5,-2,3\n', '1,4.25,5,6\n'],
    'a molecule': ['2\n\n', 'O 1.5 -2 3\n', 'H 4.25 5 6\n'],
    'a molecule with an energy': ['2\n-76\n', 'O 1.5 -2 3 0.1\n', 'H 4.25 5 6 0.2\n'],
    'stray quotes between tabs': ['n\tx\ty\tz\n', '"under\t1.5\t-2\t3\n', 'a ford"\t4.25\t5\t6\n'],
    'stray quotes in the last column': ['x|y|z|n\r\n', '1.5|-2|3|"big" stone\r\n', '4.25|5|6|"open\r\n'],
    'fields that span lines, between tabs': [
      'a\tx\ty\tz\tb\n',
      '"c\n"\t1.5\t-2\t3\t"d\ne"\n',
      '"f\tg"\t4.25\t5\t6\t"\n\n7\t8"\n',
    ],
    'WKT beside the coordinates': ['WKT,x,y,z\n', 'POINT (0 0),1.5,-2,3\n', 'POINT (0 0),4.25,5,6\n'],
    'a row of totals': ['id,x,y,z\n', 'a,1.5,-2,3\n', 'Total,4.25,5,6\n', '', 'Total,5.75,3,9\n'],
  };
  const encodings = {
    'UTF-8': (text) => Buffer.from(text),
    'UTF-16LE': (text) => Buffer.from(`\ufeff${text.replace('\ufeff', '')}`, 'utf16le'),
    'UTF-16BE with no mark': (text) => Buffer.from(text.replace('\ufeff', ''), 'utf16le').swap16(),
    'a code page': (text) => Buffer.from(text.replace('\ufeff', '').replace('\u2212', '-'), 'latin1'),
  };

  test.each(Object.entries(forms))('%s', async (_name, [head, first, second, gap = '', tail = '']) => {
    for (const encode of Object.values(encodings)) {
      const file = await read(encode(head + first + gap + second + tail), 'stdin');
      expect([...file.positions]).toEqual(POSITIONS);
      expect(reverseFile(file)).toEqual(encode(head + second + gap + first + tail));
    }
  });
});

test('a last row with no line end does not run into the next', async () => {
  expect(reverseFile(await read('x,y\r\n1,2\r\n3,"4"')).toString()).toBe('x,y\r\n3,"4"\r\n1,2');
  expect(reverseFile(await read('x,y\r\n1,2\r\n3,4\r')).toString()).toBe('x,y\r\n3,4\r\n1,2\r');
});

test('longitude is x, and a height is no third axis beside degrees', async () => {
  expect(await positionsOf('LATITUDE,Longitude,z\n40,-72,9\n')).toEqual([-72, 40]);
  expect(await positionsOf('lat,lng\n40,-72\n')).toEqual([-72, 40]);
});

test('longitude and latitude are found among other words, unless there are two pairs', async () => {
  for (const names of [
    'stop_lat,stop_lon',
    'WGS84latitude,WGS84longitude',
    'siteLat,siteLng',
    'INTPTLAT,INTPTLONG',
    'Y/Latitude,X/Longitude',
  ]) {
    expect(await positionsOf(`${names},lat_error,lon_error\n40,-72,1,1\n`), names).toEqual([-72, 40]);
  }
  await expect(read('from_lat,from_lon,to_lat,to_lon\n1,2,3,4\n')).rejects.toThrow(/'from_lat'.*`columns`/);
});

test('stray quotes hide no row, wherever they stand and the windows end', async () => {
  const notes = ['"open', 'field', 'close"', '6" deep', '"', '"a" b', '"whole"', '""'];
  const rows = Array.from({ length: 24_000 }, (_, i) => {
    const note = (step) => (i < 2000 || i % 5 ? 'plain' : notes[Math.floor(i / step) % notes.length]);
    return `${note(5)}\t${i}\t${note(35)}\t${-i - 1}\t${note(245)}\n`;
  });
  const file = await read(`a\tx\tb\ty\tc\n${rows.join('')}`, 'a.tsv');
  assertSame(
    file.positions,
    rows.flatMap((_, i) => [i, -i - 1]),
  );
});

test('in CSV, quotes that join rows hold, with a note', async () => {
  const file = await read('x,n,y\n1,"a,2\n3,b",4\n5,c,6\n');
  expect([...file.positions]).toEqual([1, 4, 5, 6]);
  expect(file.notes).toEqual([expect.stringMatching(/^line 2: a quoted field runs on/)]);
});

test('a first row of 0,1,2 always has a note', async () => {
  expect(await read('0,1,2\n5.5,6.5,7\n8.5,9,1\n')).toMatchObject({
    count: 2,
    notes: [expect.stringMatching(/kept as the header; .* 0\.0$/)],
  });
  expect(await read('0.0,1,2\n5.5,6.5,7\n8.5,9,1\n')).toMatchObject({ count: 3, notes: [] });
  expect(await read('0,1,2\n5,6,7\n8,9,1\n')).toMatchObject({
    count: 3,
    notes: [expect.stringMatching(/may be a header/)],
  });
});

test('a header under a count is found when columns are given by number', async () => {
  const file = await readPoints(Buffer.from('2\natom x y z\nO 1 2 3\nH 4 5 6\n'), 'a.xyz', {
    columns: [2, 4],
  });
  expect([...file.positions]).toEqual([1, 3, 4, 6]);
});

test("R's row numbers are found without quotes, in any order", async () => {
  const rows = [3, 1, 5, 2, 4].map((i) => `${i} ${i}.5 2.5\n`);
  expect((await positionsOf(`x y\n${rows.join('')}`)).slice(0, 2)).toEqual([3.5, 2.5]);
});

test('columns are picked by name or number', async () => {
  const text = 'a,b,Größe\n1,a,3\n';
  expect(await positionsOf(text, 'a.csv', { columns: ['größe', 1] })).toEqual([3, 1]);
  expect(await positionsOf(Buffer.from(text, 'latin1'), 'a.csv', { columns: ['Größe'] })).toEqual([3]);
  expect(await positionsOf(text, 'a.csv', { columns: ['a'] })).toEqual([1]);
  expect(await positionsOf(text, 'a.csv', { columns: [3] })).toEqual([3]);
  const numbers = Array.from({ length: 32 }, (_, i) => i + 1);
  expect(await positionsOf(numbers.join(), 'a.csv', { columns: numbers.toReversed() })).toEqual(
    numbers.toReversed(),
  );
  await expect(read(text, 'a.csv', { columns: [...numbers, 33] })).rejects.toThrow(/1 to 32, got 33/);
});

test('thousands are read where the file or the caller settles the mark', async () => {
  expect(await positionsOf('x;y\n1.234,5;1.234\n')).toEqual([1234.5, 1234]);
  expect(await positionsOf('x,y\n"1,234.5","1,234"\n')).toEqual([1234.5, 1234]);
  expect(await positionsOf('x\ty\n1,234\t0,5\n')).toEqual([1.234, 0.5]);
  expect(await positionsOf('x\ty\n1,234\t5\n', 'a.tsv', { decimal: '.' })).toEqual([1234, 5]);
  expect(await positionsOf('x\ty\n1,234\t5\n', 'a.tsv', { decimal: ',' })).toEqual([1.234, 5]);
});

test.each([' ', '\u00a0', '\u202f', '\u2009', '\u2007', '\u2019'])(
  'thousands set off by %j',
  async (space) => {
    const forms = [
      'x;y\r\n1_010,125;-2_345_678,500\r\n',
      '1_010,125;-2_345_678,5\n',
      '1_010,125\t-2_345_678,5\n',
      'X,Y\n"1_010,125","-2_345_678,5"\n',
      '1_010.125,-2_345_678.500\n',
    ];
    for (const form of forms) {
      for (const encoding of ['utf8', 'utf16le']) {
        const bytes = Buffer.from(form.replaceAll('_', space), encoding);
        expect(await positionsOf(bytes), form).toEqual([1010.125, -2345678.5]);
      }
    }
    expect(await positionsOf(`x;y\n1${space}010,125;2\n`, 'a.csv', { delimiter: ';' })).toEqual([
      1010.125, 2,
    ]);
  },
);

test('spaces between numbers are not thousands', async () => {
  expect(await positionsOf('1,5 200,25 300,5\n')).toEqual([1.5, 200.25, 300.5]);
  expect(await positionsOf('10 200\t300\n')).toEqual([10, 200, 300]);
  expect(await positionsOf('x\ty\tz\n1 200 300\n')).toEqual([1, 200, 300]);
});

test('degrees with a sign, a hemisphere, or minutes and seconds; and full-width digits', async () => {
  const text = `lon;lat\n71.25°;12,5 S\nW 71.25;12°30'N\n71°15′36″W;－１２．５\n`;
  expect(await positionsOf(text)).toEqual([71.25, -12.5, -71.25, 12.5, expect.closeTo(-71.26, 9), -12.5]);
});

test.each([
  ['a running number', '', (i) => `${i + 1} ${i / 3} ${i % 4} 0`, /running number.*`columns`.*2,3,4/],
  ['numbers with gaps', '', (i) => `${900 - 7 * i} ${i + 0.5} 1 0\r`, /running number/],
  ["NumPy's numbers", '', (i) => `${i.toExponential(6)},${i + 0.5},1`, /running number.*2,3$/],
  ['a time', '# timestamp tx ty tz\n', (i) => `${i / 3} 1 2 3`, /calls it 'timestamp'/],
  ['a raster', '', (i) => `${i} 0.5 ${i / 3} 0`, /^$/],
  ['cells on a line', '', (i) => `${i} ${i} ${i}`, /^$/],
])('a first column that may be no coordinate: %s', async (_name, head, row, note) => {
  const text = head + Array.from({ length: 20 }, (_, i) => `${row(i)}\n`).join('');
  expect((await read(text, 'a.txt')).notes.join()).toMatch(note);
  expect((await read(text, 'a.txt', { columns: [1, 2, 3] })).notes).toEqual([]);
});

test('a row under the header is passed over in silence only if it holds units', async () => {
  expect((await read('x,y\nm,m\n1,2\n')).notes).toEqual([]);
  expect((await read('x,y\nells,ells\n1,2\n')).notes).toEqual([
    expect.stringMatching(/^line 2 holds no numbers/),
  ]);
  expect(await read('x,y\nells,ells\n1,2\n', 'a.csv', { invalid: 'last' })).toMatchObject({ count: 2 });
});

test('an invalid coordinate is NaN, never 0, and its row is never taken for a title', async () => {
  const { NaN: NONE } = Number;
  const last = { invalid: 'last' };
  expect(await positionsOf('x,y\n,1\n2, \nNA,0x10\n#N/A,1\n', 'a.csv', last)).toEqual([
    NONE,
    1,
    2,
    NONE,
    NONE,
    NONE,
    NONE,
    1,
  ]);
  expect(await positionsOf('nan nan\n1 2\n', 'a.xyz', last)).toEqual([NONE, NONE, 1, 2]);
  expect(await positionsOf('n,a,b\np,,\nq,1,2\n', 'a.csv', { ...last, columns: [2, 3] })).toEqual([
    NONE,
    NONE,
    1,
    2,
  ]);
});

test('a header alone, or a count of 0, is a file of no points', async () => {
  expect(await read('x,y\n')).toMatchObject({ count: 0, dims: 2 });
  expect(await read('0\n', 'a.pts')).toMatchObject({ count: 0, dims: 3 });
});

test('a PTS file cut in its first number is not one column of two points', async () => {
  await expect(read('19\n3.98', 'a.pts')).rejects.toThrow('claims 19 points here, but has 1');
});

test('a PTS file of several scans keeps its counts in place', async () => {
  const file = await read('1\n1 1 1\n2\n2 2 2\n3 3 3\n', 'a.pts');
  expect(reverseFile(file).toString()).toBe('1\n3 3 3\n2\n2 2 2\n1 1 1\n');
  expect(file.notes[0]).toMatch(/2 scans/);
});

test('rows with quoted line ends cross windows, and lines are still counted', async () => {
  const rows = Array.from({ length: 60_000 }, (_, i) => `${i},"é\r\n${'""'.repeat(i % 30)}",${-i - 1}\r\n`);
  const text = `x,note,y\r\n${rows.join('')}`;
  const file = await read(text);
  assertSame(
    file.positions,
    rows.flatMap((_, i) => [i, -i - 1]),
  );
  expect(reverseFile(file).toString() === `x,note,y\r\n${rows.reverse().join('')}`).toBe(true);
  await expect(read(`${text}1,,\r\n`)).rejects.toThrow('line 120002: y is empty');
});

test.each([
  ['x,y\n1,2\n3,\n', /^points.csv: line 3: y is empty/],
  ['x,y\n1,2\n\nabc,4\n', /line 4: x is 'abc', not a number/],
  ['x,y\n1e999,2\n', /line 2: x is Infinity/],
  ['1,abc,3\n4,5,6\n', /line 1: column 2 is 'abc'/],
  ['x,y,z\n1,2,3\n4,5', /line 3: got 2 fields, but the header has 3/],
  ['x,y\n1,5,2,5\n', /line 2: got 4 fields, but the header has 2/],
  ['x,y,n\n1,2,"a\n3,4,b\n', /line 2: a quote is never closed/],
  ['x\ty\n1,234\t5\n', /line 2: x is '1,234', which could be a fraction or thousands/],
  ['x;y\n1,5;2\n1.234;2\n', /line 3: x is '1.234', which does not fit the decimal mark ','/],
  ['a,b\n1,2\n', /line 1: no x and y.*'a', 'b'.*`columns`/],
  ['x,y,X\n1,2,3\n', /columns 1 and 3 are both named 'x'/],
  ['501,40.9,-72.6,Holtsville\n', /no header, and 4 columns/],
  ['3\n1 2 3\n4 5 6\n', /line 1: the file claims 3 points here, but has 2/],
  ['x,y\nNA,NA\n1,2\n', /line 2: x is 'NA'/],
  ['x,y\n1,m\n1,2\n', /line 2: y is 'm'/],
  ['x,y\n1,2\nx,y\n3,4\n', /line 3: the header stands here again/],
  ["lon,lat\n1°75'E,2\n", /line 2: lon is '1°75'E', not a number/],
  ['P1 1 2 3\nP2 4 5 6\n', /column 1 holds no numbers.*2,3,4/],
  ['P1 oak 1 2 3\nP2 elm 4 5 6\n', /column 1 holds no numbers.*3,4,5/],
  ['x y z\n1.5 2 3 9\n4.5 5 6 9\n', /line 2: got 4 fields, but the header has 3/],
  ['x,y\n1,2\nfrom,to\n0,1\n', /line 3: x is 'from', not a number; the line has no numbers/],
  ['x,y\n1,(2.5)\n', /y is '\(2.5\)', not a number; write a negative number with a minus in front$/],
  [`id x y\n${[1, 2, 3, 4, 5].map((i) => `${i} ${i}.5 2.5 9\n`).join('')}`, /line 2: got 4 fields/],
  ['name x y\na 1 2 9\nb 3 4 9\n', /line 2: got 4 fields/],
  ['"V1" "V2"\n"1" 1.5 2\n"2" 3.5 4\n', /no x and y.*'row.names', 'V1', 'V2'/],
  ['WKT,name\n"POINT (1 2)",a\n', /WKT geometry/],
  ['SRID=4326;POINT Z (1 2 3)\nSRID=4326;POINT Z (4 5 6)\n', /WKT geometry/],
  ['', /empty/],
  ['just words\n', /no rows of numbers/],
  [[0xff, 0xfe, 0, 0, 49, 0, 0, 0], /UTF-32/],
  [[1, 2, 3, 4, 0, 0, 5, 200], /binary data/],
])('refuses %j', async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});
