import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { findBounds } from '../../src/cpu/bounds.js';
import { mergeSteps } from '../../src/cpu/merge.js';
import { loadWasm } from '../../src/cpu/wasm.js';
import { createCurve } from '../../src/curve/curve.js';
import { sortJob } from '../../src/points/jobs.js';
import { decodeSync, encodeSync, sortSync } from '../../src/sync.js';
import { describeCpuPaths } from '../support/cpu-paths.js';
import { assertSame, expectedSort } from '../support/expected.js';
import { randomCells, randomWords } from '../support/random.js';

const LAST = { invalid: 'last' };

/** Throws unless `result` is the one stable order of `cells`, in which a point with x = -1 is invalid. */
function checkSorted(curve, cells, { order, keys }) {
  const { dims, keyWords } = curve;
  const unsorted = encodeSync(curve, cells, LAST);
  expect(order.length).toBe(cells.length / dims);
  assertSame(
    keys,
    keys.map((_, i) => unsorted[order[Math.floor(i / keyWords)] * keyWords + (i % keyWords)]),
  );
  for (let i = 1; i < order.length; i++) {
    let rise = (cells[order[i] * dims] < 0) - (cells[order[i - 1] * dims] < 0);
    for (let word = 1; word <= keyWords; word++)
      rise ||= keys[(i + 1) * keyWords - word] - keys[i * keyWords - word];
    if (!((rise || order[i] - order[i - 1]) > 0)) throw new Error(`entry ${i} is out of order`);
  }
}

/** Random cells, of which about a third each are invalid and at the largest key. */
function crowdedEnd(curve, count, seed) {
  const cells = Int32Array.from(randomCells(curve, count, seed));
  const last = curve.point(2n ** BigInt(curve.keyBits) - 1n);
  const next = randomWords(seed);
  for (let i = 0; i < count; i++) cells.set([[], [-1], last][next() % 3], i * curve.dims);
  return cells;
}

function checkProgress(yields, count) {
  expect(yields).toEqual(yields.toSorted((a, b) => a - b));
  expect(yields.at(-1)).toBe(count ? 1 : undefined);
}

describeCpuPaths((cpu) => {
  test('equals a stable sort by reference keys', () => {
    const widths = fc.array(fc.integer({ min: 1, max: 32 }), { minLength: 1, maxLength: 5 });
    const property = fc.property(
      widths,
      fc.integer({ min: 0, max: 150 }),
      fc.nat(31),
      (bits, count, shift) => {
        const curve = createCurve({ bits });
        const cells = randomCells(curve, count, count).map((cell) => cell >>> shift);
        expect(cpu.sortSync(curve, cells)).toEqual(expectedSort(curve, cells));
      },
    );
    fc.assert(property);
  });

  const shapes = {
    uniform: (cells) => cells,
    equal: (cells, { dims }) => cells.map((_, i) => cells[i % dims]),
    sorted: (cells, curve) => decodeSync(curve, cpu.sortSync(curve, cells).keys),
    collinear: (cells, { dims }) => cells.map((cell, i) => (i % dims ? 1 : cell)),
    'a few distinct': (cells, { dims }) => cells.map((_, i) => cells[i % (3 * dims)]),
    clustered: (cells, { dims }) => cells.map((cell, i) => cells[i % (2 * dims)] ^ (cell & 15)),
    'ever denser': (cells, { dims }) => cells.map((cell, i) => cell >>> (Math.floor(i / dims) % 32)),
  };
  test.each(Object.keys(shapes))('orders %s points, with keys of any width', (shape) => {
    for (const bits of [
      [4, 4],
      [10, 10, 10],
      [16, 16],
      [11, 11, 11],
      [24, 23, 17],
      [32, 32, 12],
      new Array(32).fill(32),
    ]) {
      const curve = createCurve({ bits });
      const leaf = Math.floor(loadWasm().sort.leaf.length / (curve.keyWords + 1));
      for (const count of [leaf, leaf + 1, 4 * leaf]) {
        const cells = shapes[shape](randomCells(curve, count), curve);
        checkSorted(curve, cells, cpu.sortSync(curve, cells));
      }
    }
  });

  test('orders clusters within clusters, which take several splits', () => {
    const curve = createCurve({ dims: 2, bits: 32 });
    const cells = randomCells(curve, 300_000).map((cell, i) => cell >>> (6 * Math.floor(i / 120_000)));
    checkSorted(curve, cells, cpu.sortSync(curve, cells));
  });

  test('puts invalid points after valid ones with the largest key, in input order', () => {
    for (const bits of [
      [2, 2],
      [16, 16],
      [22, 22, 22],
    ]) {
      const curve = createCurve({ bits });
      for (const count of [1, 2, 3, 100, 70_000]) {
        const cells = crowdedEnd(curve, count, count);
        checkSorted(curve, cells, cpu.sortSync(curve, cells, LAST));
      }
    }
    const none = cpu.sortSync(createCurve({ bits: [3] }), Float32Array.of(NaN, Infinity), LAST);
    expect(none).toEqual({ order: Uint32Array.of(0, 1), keys: Uint32Array.of(7, 7) });
  });

  test('runs two sorts in turns, with progress that only rises', () => {
    const sorts = [
      [10, 10, 10],
      [21, 21, 21],
    ].map((bits) => {
      const curve = createCurve({ bits });
      const cells = randomCells(curve, 2_200_000).map((cell, i) => (i % 6 < 3 ? cell : cell >>> 6));
      const job = sortJob(curve, cells, {}, findBounds);
      return { curve, cells, job, steps: cpu.sortSteps(job), yields: [] };
    });
    for (let turn = 0; turn < 400; turn++)
      for (const { steps, yields } of sorts) yields.push(steps.next().value);
    for (const { curve, cells, job, yields } of sorts) {
      checkProgress(yields.filter(Number.isFinite), job.count);
      expect(yields[2]).toBeLessThan(1);
      checkSorted(curve, cells, job.out);
    }
  });
});

describe('merging', () => {
  function checkMerge(curve, lengths, seed) {
    const count = lengths.reduce((sum, length) => sum + length, 0);
    const cells = crowdedEnd(curve, count, seed);
    const job = sortJob(curve, cells, LAST, findBounds);
    let end = 0;
    const runs = lengths.map((length) => {
      const start = end;
      end += length;
      const own = cells.subarray(start * curve.dims, end * curve.dims);
      const { order, keys } = sortSync(curve, own, LAST);
      job.out.order.set(
        order.map((index) => index + start),
        start,
      );
      job.out.keys.set(keys, start * curve.keyWords);
      return { start, end, invalid: own.filter((cell) => cell < 0).length };
    });
    checkProgress([...mergeSteps(job, runs)], count);
    checkSorted(curve, cells, job.out);
  }

  test('joins any runs into the order of one sort', () => {
    const widths = fc.constantFrom([2, 2], [16, 16], [11, 11, 11], [30, 30, 30, 30]);
    const property = fc.property(widths, fc.array(fc.nat(40)), fc.nat(), (bits, lengths, seed) =>
      checkMerge(createCurve({ bits }), lengths, seed),
    );
    fc.assert(property, { numRuns: 300 });
  });

  test('joins runs longer than a slice', () => {
    checkMerge(createCurve({ dims: 8, bits: 31 }), [250_000, 250_000, 9], 1);
  });
});
