// The check behind "verified" in the race for the nearest points.
import { expect, test } from 'vitest';
import { createEngine } from '../../src/index.js';
import { compareNearest, K, verifyNearest } from '../../src/measure/nearest.js';
import { findNearest } from '../../src/search/index.js';

const cpu = await createEngine({ backend: 'cpu' });
// On a line, the points on either side of one tie.
const trial = { points: Float32Array.from({ length: 40 }, (_, i) => i), dims: 1, cpu };
const right = await findNearest(cpu, trial.points, { k: K, dims: 1 });
const ROW = 20 * K;

function verifyAfter(change) {
  const found = structuredClone(right);
  change(found);
  verifyNearest('it', trial, found, right.distances);
}

test('points that tie may swap', () => {
  expect(() => verifyAfter(({ indices }) => indices.set([21, 19], ROW + 1))).not.toThrow();
});

test.for([
  ['another point', ({ indices }) => indices.set([3], ROW + 1)],
  ['one point twice', ({ indices }) => indices.set([19, 19], ROW + 1)],
  ['a missing entry', ({ indices }) => indices.set([0xffffffff], ROW + 1)],
  ['a wrong distance', ({ distances }) => distances.set([1.001], ROW + 1)],
])('%s is noticed', ([, change]) => {
  expect(() => verifyAfter(change)).toThrow(/^it is wrong: entry [12] of row 20/);
});

test('short rows, and the empty row of an invalid point, are right', async () => {
  const points = Float32Array.of(0, 0, Number.NaN, 1, 3, 4);
  const rows = await compareNearest(cpu, { points, dims: 2, cpu, rounds: 1, warmUps: 0 });
  expect(rows).toMatchObject([{ work: 'nearest', backend: 'cpu', count: 3 }]);
});
