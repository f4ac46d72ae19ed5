// The survey, the keying and the verdict, without a process.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseCommandLine } from '../../src/cli/flags.js';
import { judge } from '../../src/cli/judge.js';
import { keyingFor, reproducingFlags } from '../../src/cli/keying.js';
import { surveyPoints } from '../../src/cli/points.js';
import { StepMeter } from '../../src/cli/steps.js';
import { decodingNotes, notesOf } from '../../src/cli/summary.js';
import { Survey } from '../../src/cli/survey.js';
import { Source } from '../../src/formats/source.js';
import { encodeSync } from '../../src/sync.js';
import { geoKeys, lasInDegrees } from '../support/point-files.js';
import { randomWords } from '../support/random.js';
import { sharedPoints } from '../support/shared-points.js';

async function examine(bytes, line = '', name = 'points') {
  const { flags } = parseCommandLine(['info', name, ...line.split(' ').filter(Boolean)]);
  const pass = await surveyPoints({ name, source: () => new Source(name, [bytes], bytes.length) }, flags);
  const keying = keyingFor(flags, pass);
  return { flags, pass, keying, same: reproducingFlags(flags, keying), ...judge(flags, pass, keying) };
}

/** `point` takes a source of numbers from 0 to 1, and the point's index. */
function csv(count, point) {
  const next = randomWords(1);
  const rows = Array.from({ length: count }, (_, i) => point(() => next() / 2 ** 32, i));
  return Buffer.from([['x', 'y', 'z'].slice(0, rows[0].length), ...rows, ''].join('\n'));
}

const box =
  (sides, from = [0, 0, 0]) =>
  (random) =>
    sides.map((side, axis) => from[axis] + side * random());
const cube = box([100, 100, 100]);
const withHeight = (z, isBad) => (random, i) => (isBad(i) ? cube(random).with(2, z) : cube(random));

describe('keying', () => {
  const vlrs = [geoKeys({ 1024: 2, 4099: 9002 })];

  test.each([
    [0, 111_320, 110_574, ''],
    [-60, 55_800, 111_412, '--key-bits 30'],
    [45, 78_847, 111_132, '--bounds -72,44,0,-70,46,900 --variant skilling'],
  ])(
    'cells are cubes on the ground at latitude %i, and flags repeat the keys',
    async (latitude, east, north, line) => {
      const { bytes, positions } = lasInDegrees(latitude, { vlrs });
      const { flags, keying, same, notes } = await examine(bytes, line);
      expect(decodingNotes(flags, keying)).toEqual(flags.bounds ? [expect.stringContaining(same)] : []);
      const { min, max } = keying.options.bounds;
      const sides = [east, north, 0.3048].map(
        (metres, i) => ((max[i] - min[i]) * metres) / 2 ** keying.curve.bits[i],
      );
      expect(keying.options.fit).toBe('stretch');
      expect(Math.max(...sides) / Math.min(...sides)).toBeCloseTo(1, 2);
      expect(notes).toEqual([]);

      const again = await examine(lasInDegrees(latitude).bytes, same);
      const keysOf = ({ curve, options }) => encodeSync(curve, positions, options);
      expect(keysOf(again.keying)).toEqual(keysOf(keying));
      expect([...again.notes, ...decodingNotes(again.flags, again.keying)]).toEqual([]);
    },
  );

  test('--bits takes degrees as they stand, with a note', async () => {
    const [known, unknown] = await Promise.all(
      [{ vlrs }, {}].map((options) => examine(lasInDegrees(45, options).bytes, '--bits 16')),
    );
    expect(known.same).toBe(unknown.same);
    expect(known.notes).toEqual([expect.stringMatching(/^z alone .*unlike units.*--key-bits/)]);
    const flat = csv(400, box([0.5, 0.5, 8], [5, 52, 0]))
      .toString()
      .replace('x,y', 'lon,lat');
    expect((await examine(Buffer.from(flat), '--bits 16 --columns lon,lat,z')).notes).toEqual([
      expect.stringMatching(/^z all but .*unlike units/),
    ]);
  });

  test.each([
    [[1e9, 1], '--fit stretch --key-bits 32', [16, 16]],
    [[1e9, 1], '--fit gis --key-bits 32', [16, 16]],
    [[1e9, 0, 1], '--fit stretch --key-bits 33', [16, 1, 16]],
    [[1e9, 1], '--key-bits 32', [31, 1]],
  ])('%j with %s gets the bits %j', async (sides, line, bits) => {
    expect((await examine(csv(50, box(sides)), line)).keying.curve.bits).toEqual(bits);
  });
});

describe('the verdict', () => {
  const degrees = box([0.02, 0.01, 40], [-71.2, 12.4, 120]);
  const noData = withHeight(-3.40282e38, (i) => i === 16);

  test.each([
    ['degrees', 400, degrees, '', /^z alone decides.*--columns x,y/],
    [
      'degrees of a whole country',
      9000,
      box([10, 8, 3000], [5, 47, 0]),
      '',
      /^z all but decides.*--columns x,y/,
    ],
    [
      'degrees on flat land',
      400,
      (random) => box([0.5, 0.5, 8], [5, 52, 0])(random).map((value, i) => value.toFixed(i < 2 ? 7 : 2)),
      '',
      /^z all but decides.*--columns x,y/,
    ],
    ['degrees, latitude first', 30, box([0.1, 0.1, 500], [-33, 151, 0]), '--columns 1,2,3', /--columns 1,2/],
    ['unrelated units', 400, box([1, 1e9]), '', /^y alone decides.*--fit stretch/],
    ['lopsided bits', 400, box([1e9, 1]), '--fit stretch --bits 31,1', /^x alone decides.*--bits/],
    [
      'a no-data value',
      400,
      noData,
      '',
      /share just 1 key: z is -3.40282e\+38 at line 18.*--bounds.*--adaptive/,
    ],
    ['one that the sample misses', 20_000, withHeight(1e20, (i) => i === 19_998), '', /at line 20000/],
    ['mostly no-data values', 400, withHeight(-3.4e38, (i) => i % 3 > 0), '', /z is -3.4e\+38 at line 3/],
    [
      'an outlier and a short key',
      2000,
      withHeight(1e6, (i) => i === 0),
      '--key-bits 24',
      /z is 1000000 at line 2/,
    ],
    [
      'an outlier on a stretched axis',
      400,
      (random, i) => [i ? random() : 1e30, random()],
      '--fit stretch',
      /^y alone.*x is 1e\+30 at line 2/,
    ],
    [
      'a whole no-data value',
      400,
      withHeight(-(2 ** 31), (i) => i === 0),
      '--key-bits 24',
      /is -2147483648 at/,
    ],
    [
      'a second site, far off',
      400,
      (random, i) => box([9, 9, 9], Array(3).fill(i % 5 ? 0 : 1e9))(random),
      '',
      /keys?: they lie in a cluster, [^;]*; sort with --adaptive/,
    ],
    [
      'two sites of one size',
      400,
      (random, i) => box([9, 9, 9], Array(3).fill(i % 2 ? 0 : 1e9))(random),
      '',
      /keys?: the cells are too large; give more --key-bits, or sort with --adaptive/,
    ],
    ['the wrong bounds', 400, cube, '--bounds 500,500,500,600,600,600', /outside --bounds/],
    ['huge bounds', 400, cube, '--bits 8 --bounds 0,0,0,1e6,1e6,1e6', /tighter --bounds/],
    ['few bits', 400, cube, '--key-bits 3', /more --key-bits/],
    ['classes', 400, (_, i) => [i % 2, i % 3], '', /just \d positions.*--columns/],
    [
      'no coordinates',
      20,
      (random, i) => [random(), i < 2 ? i : ''],
      '--invalid last',
      /most points are invalid/,
    ],
  ])('%s: useless', async (_name, count, point, line, note) => {
    expect(await examine(csv(count, point), line)).toMatchObject({
      isUseless: true,
      notes: [expect.stringMatching(note)],
    });
  });

  test.each([
    ['degrees', degrees, /--columns \S+(?=;)/],
    ['unrelated units', box([1, 1e9]), /--fit stretch/],
    ['a no-data value', noData, /(--bounds) that leave it out, such as (\S+),/],
  ])('%s: the flag that it names helps', async (_name, point, flag) => {
    const bytes = csv(400, point);
    const [whole, ...parts] = flag.exec((await examine(bytes)).notes[0]);
    expect(await examine(bytes, parts.join(' ') || whole)).toMatchObject({ isUseless: false, notes: [] });
  });

  test('an adaptive order is spoilt by degrees, and not by a no-data value', async () => {
    const verdicts = [];
    for (const point of [degrees, noData]) {
      const { flags, pass } = await examine(csv(400, point));
      verdicts.push(judge(flags, pass));
    }
    expect(verdicts).toMatchObject([
      { isUseless: true },
      { isUseless: false, notes: [], advice: [expect.stringMatching(/^outlier: .*line 18/)] },
    ]);
  });

  const slanted = (random) => {
    const [along, across, z] = box([5000, 10, 10])(random);
    return [along - across / 8, along / 8 + across, z];
  };

  test.each([
    ['a corridor', box([5000, 10, 10]), '', true],
    ['a shaft', box([10, 10, 5000]), '', true],
    ['a slanted corridor', slanted, '', true],
    ['a line', box([0, 5000, 0]), '', true],
    ['a corridor on the continuous curve', box([5000, 10, 10]), '--variant continuous', false],
    ['a cube', cube, '', false],
    ['a post away from the origin', box([1, 1, 3], [5, 52, 0]), '--variant continuous', false],
    ['flat ground', box([1000, 1000, 20]), '', false],
    ['two towns far apart', (random, i) => box([9, 9, 9], [1e5 * (i % 2), 0, 0])(random), '', false],
    ['a stray point nearby', withHeight(900, (i) => i === 0), '', false],
    ['a harmless no-data value', withHeight(-9999, (i) => i % 10 === 0), '', false],
  ])('%s: sound', async (_name, point, line, isPoor) => {
    expect(await examine(csv(5000, point), line)).toMatchObject({
      isUseless: false,
      notes: [],
      advice: isPoor ? [expect.stringMatching(/--adaptive.*--variant continuous/)] : [],
    });
  });

  test('no public file gets a note', async (context) => {
    for (const { name } of JSON.parse(readFileSync(sharedPoints(context, 'manifest.json'), 'utf8'))) {
      const { pass, notes } = await examine(readFileSync(sharedPoints(context, name)), '', name);
      expect([...notesOf(pass), ...notes], name).toEqual([]);
    }
  });
});

describe('the survey', () => {
  test.each([2, 3])('of %i axes is the same however the points are cut, and samples all of them', (dims) => {
    const positions = Float64Array.from({ length: 60_000 * dims }, (_, at) => (at === 7 ? Infinity : at));
    const [whole, cut] = [60_000, 777].map((size) => {
      const survey = new Survey(dims, { min: [0, 0, 0], max: [9, 9, 9] });
      for (let at = 0; at < 60_000; at += size) {
        survey.add({
          positions: positions.subarray(at * dims, (at + size) * dims),
          place: (i) => `point ${at + i}`,
        });
      }
      const { count, invalid, outside, bounds, places, steps, sample } = survey;
      return {
        count,
        invalid,
        outside,
        bounds,
        places,
        step: steps.mean,
        sample: sample.points.map(([x]) => x / dims),
      };
    });
    expect(cut).toEqual(whole);
    expect(whole).toMatchObject({ count: 60_000, invalid: 1, outside: 60_000 - Math.floor(10 / dims) });
    expect(whole.places).toEqual([...Array(dims).fill('point 0'), ...Array(dims).fill('point 59999')]);
    expect(whole.step).toBeCloseTo(dims ** 1.5, 3);
    expect(whole.sample.filter((i) => i >= 30_000).length / 4096).toBeCloseTo(0.5, 1);
  });

  test('steps in degrees are measured in metres, at their own latitudes', () => {
    const steps = new StepMeter(
      3,
      ['longitude', 'latitude', 'length'].map((kind) => ({ kind, size: 1 })),
    );
    steps.add(Float64Array.of(0, 60, 0, 0.001, 60, 0, 0.001, 60, 10));
    expect(steps.mean).toBeCloseTo((55.8 + 10) / 2, 2);
  });
});
