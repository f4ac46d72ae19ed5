// Parts of the demo that need no browser, or that its test cannot reach: a software adapter never overtakes the CPU.
import { expect, test } from 'vitest';
import { crossoverOf } from '../../demo/benchmark/crossover.js';
import { colourNames, packColours } from '../../demo/cloud/colours.js';
import { readPoints } from '../../src/formats/index.js';
import { boundsOf } from '../../src/index.js';
import { generateScan } from '../../src/measure/scan.js';

/** `times` gives, for each count, the CPU's milliseconds and then each kernel's. */
function rowsOf(times) {
  return Object.entries(times).flatMap(([count, medians]) =>
    medians.flatMap((median, i) => {
      const row = { backend: i ? 'gpu' : 'cpu', scope: 'end to end', count: Number(count), median };
      return i ? [{ ...row, scope: 'kernel', median: 0.001 }, row] : [row];
    }),
  );
}

test.for([
  ['lies where the lines meet', { 1000: [1, 2], 5000: [5, 2] }, { kind: 'from', count: 2000 }],
  ['goes by the best kernel', { 1000: [1, 9, 2], 5000: [5, 2, 9] }, { kind: 'from', count: 2000 }],
  ['is the last of several', { 10: [2, 1], 1000: [1, 2], 3000: [3, 2] }, { kind: 'from', count: 2000 }],
  ['may be below every size', { 1000: [2, 1], 5000: [5, 2] }, { kind: 'always', count: 1000 }],
  ['is missing if the CPU wins at the end', { 1000: [2, 1], 5000: [5, 6] }, { kind: 'never', count: 5000 }],
  ['needs a GPU', { 1000: [1] }, undefined],
])('the crossover %s', ([, times, expected]) => {
  expect(crossoverOf(rowsOf(times))).toEqual(expected);
});

test.for([
  ['bytes', 'red,green,blue', '204,102,0', [204, 102, 0]],
  ['16 bits', 'Blue,Green,Red', '0,26214,52428', [204, 102, 0]],
  ['shares', 'r,g,b', '0.8,0.4,0', [204, 102, 0]],
  ["a splat's harmonics", 'f_dc_0,f_dc_1,f_dc_2', '1.0635,-0.3545,-9', [204, 102, 0]],
  ['a file that is all black', 'red,green,blue', '0,0,0', undefined],
  ['a file with one channel', 'red', '9', undefined],
])('the colours of %s', async ([, names, values, expected]) => {
  const read = (attributes) =>
    readPoints(Buffer.from(`x,y,${names}\n1,2,${values}\n`), 'a.csv', { attributes });
  const colours = packColours(await read(colourNames(await read([]))));
  expect(colours && [...new Uint8Array(colours.buffer, 0, 3)]).toEqual(expected);
});

test('the generated scan is the same every time, and fills about 1000 × 1000 × 100', () => {
  const scan = generateScan(20_000);
  expect(scan).toEqual(generateScan(20_000));
  expect(scan.every(Number.isFinite)).toBe(true);
  const { min, max } = boundsOf(scan, 3);
  expect(min.map((value) => Math.round(value / 50))).toEqual([0, 0, 0]);
  expect(max.map((value) => 50 * Math.round(value / 50))).toEqual([1000, 1000, 100]);
});
