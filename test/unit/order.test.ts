import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  chunkBounds,
  createEngine,
  detailOrder,
  invertOrder,
  reorder,
  spatialOrder,
  thin,
} from '../../src/node.js';
import { columnsOf, strided } from '../support/layouts.js';
import { orderCases } from '../support/orders.js';
import { randomPositions } from '../support/random.js';
import { watchWorkers } from '../support/workers.js';

const cloud = randomPositions(Float32Array, 3 * 5000);
const upTo = (count) => new Uint32Array(count).map((_, i) => i);

describe('spatialOrder', () => {
  test('is a permutation, with coincident points in input order and invalid ones last', () => {
    fc.assert(
      fc.property(orderCases(6000), ({ positions, options }) => {
        const { dims } = options;
        const order = spatialOrder(positions, options);
        expect(invertOrder(order).length).toBe(positions.length / dims);
        const pointAt = (index) => positions.subarray(index * dims, (index + 1) * dims);
        const invalid = upTo(order.length).filter((index) => !pointAt(index).every(Number.isFinite));
        expect(order.slice(order.length - invalid.length)).toEqual(invalid);
        const latest = new Map();
        const early = order.filter((index) => {
          const id = pointAt(index).join();
          const isEarly = index < latest.get(id);
          latest.set(id, index);
          return isEarly;
        });
        expect(early).toHaveLength(0);
      }),
      { numRuns: 80 },
    );
  });

  test('is the same without WebAssembly', async () => {
    const cases = fc.sample(orderCases(6000), 60);
    const expected = cases.map(({ positions, options }) => spatialOrder(positions, options).join());
    vi.resetModules();
    const compile = vi.spyOn(WebAssembly, 'Module').mockImplementation(function refuse() {
      throw new WebAssembly.CompileError('refused by the Content Security Policy');
    });
    onTestFinished(() => compile.mockRestore());
    const plain = await import('../../src/index.js');
    for (const [i, { positions, options }] of cases.entries()) {
      expect(plain.spatialOrder(positions, options).join() === expected[i], fc.stringify(cases[i])).toBe(
        true,
      );
    }
    expect(compile).toHaveBeenCalled();
  });

  test.each([undefined, 100])('is the same in any layout, with chunk %s', (chunk) => {
    const expected = spatialOrder(cloud, { chunk });
    const layout = { stride: 5, offset: 1 };
    expect(spatialOrder(strided(cloud, 3, layout), { chunk, ...layout })).toEqual(expected);
    expect(spatialOrder(columnsOf(cloud, 3), { chunk })).toEqual(expected);
  });

  test('takes integers as positions, and the number of axes from columns', () => {
    const order = spatialOrder({ columns: [Int16Array.of(300, -20, 7, -900)] });
    expect(Array.from(order)).toEqual([3, 1, 2, 0]);
  });

  test.each([
    ['coincident', () => 1.5],
    ['as large as a double can be', (i) => (i % 7) * 2.5e307 * (i % 2 ? 1 : -1)],
    ['denormal', (i) => (i % 11) * 5e-324],
  ])('orders points that are %s', (_, value) => {
    const positions = new Float64Array(3 * 9000).map((_, i) => value(i));
    for (const chunk of [undefined, 256]) {
      const order = spatialOrder(positions, { chunk });
      invertOrder(order);
      const places = Array.from(order, (index) => positions.slice(3 * index, 3 * index + 3).join());
      const moves = places.filter((place, i) => place !== places[i - 1]).length;
      expect(moves).toBeLessThan(2 * new Set(places).size + (chunk ? 36 : 0));
    }
  });

  test('puts points that are spaced geometrically, over all of the doubles, in their order', () => {
    const count = 40_000;
    const ranks = upTo(count).map((i) => (i * 7919) % count);
    const positions = Float64Array.from(ranks, (rank) => 2 ** (rank / 20 - 1000));
    const sorted = reorder(ranks, spatialOrder(positions, { dims: 1 }));
    expect(sorted.filter((rank, i) => Math.abs(rank - sorted[i - 1]) > 16).length).toBeLessThan(100);
  });

  test("within: 'input' keeps each run's points, in input order", () => {
    const points = cloud.with(30, NaN);
    const options = { chunk: 700, invalid: 'last' };
    const expected = spatialOrder(points, options);
    for (let at = 0; at < 4999; at += 700) expected.subarray(at, Math.min(at + 700, 4999)).sort();
    const order = spatialOrder(points, { ...options, within: 'input' });
    expect(chunkBounds(points, order, options)).toEqual(chunkBounds(points, expected, options));
    expect(order).toEqual(expected);
  });

  test.each([
    [{ chunks: 256 }, "spatialOrder has no option 'chunks'"],
    [{ bounds: {} }, "spatialOrder has no option 'bounds'"],
    [3, 'takes an object of options, got 3'],
    [{ chunk: 0 }, 'chunk must be an integer of 1 or more, got 0'],
    [{ within: 'input' }, "within: 'input' needs chunk"],
    [{ chunk: 8, within: 'scan' }, "within must be one of 'path', 'input'"],
    [{ dims: 33 }, 'dims must be an integer from 1 to 32'],
    [{ dims: 7 }, 'leaves the last point 6 of its 7 coordinates'],
  ])('refuses %j', (options, message) => {
    expect(() => spatialOrder(cloud, options)).toThrow(message);
  });

  test.each([0.5, 1e30])('names the first invalid point, beside a value of %d', (value) => {
    const points = cloud.with(0, value).with(3001, NaN).with(9000, Infinity);
    expect(() => spatialOrder(points)).toThrow('point 1000, axis 1: got NaN, expected a finite position');
  });
});

describe('an engine on the CPU', () => {
  const large = randomPositions(Float32Array, 3 * 400_000);
  // A slant, a cell of 80,000 points, small crowds, far outliers and invalid points: every stage has work.
  const awkward = large.map((value, i) => {
    const point = Math.floor(i / 3);
    if (point % 1000 === 0) return point % 3000 ? 1e20 * value : NaN;
    if (point % 5 === 0) return 1e-9 * value;
    return 100 * large[3 * (point < 2000 ? point % 50 : point)] + (point < 2000 ? 1e-5 : 1) * value;
  });
  const workers = watchWorkers();
  const bytesOf = (result) => Buffer.from((result.order ?? result).buffer);

  test.each([
    [spatialOrder, { chunk: 256 }, ['chunks', 'untangle', 'mirror', 'pathCrowds']],
    [detailOrder, {}, ['classify', 'pick', 'detailCrowds', 'partition']],
    [thin, { cell: 0.5 }, ['cubes', 'keep']],
  ])('gives the result of %o on two threads, with rising progress', async (call, own, tasks) => {
    using engine = await createEngine({ backend: 'cpu', threads: 2 });
    const options = { ...own, invalid: 'last' };
    const expected = call(awkward, options);
    workers.clear();
    await workers.until(tasks, async () => {
      const reports = [];
      const result = await engine[call.name](awkward, {
        ...options,
        onProgress: (done) => reports.push(done),
      });
      expect(bytesOf(result).equals(bytesOf(expected))).toBe(true);
      expect(bytesOf(result).buffer).toBeInstanceOf(ArrayBuffer);
      expect(result.levels).toEqual(expected.levels);
      expect(reports).toEqual([...new Set(reports)].sort((a, b) => a - b));
      expect(reports.at(-1)).toBe(400_000);
    });
  });

  test('stops when its signal aborts', async () => {
    using engine = await createEngine({ backend: 'cpu' });
    const controller = new AbortController();
    const options = {
      chunk: 256,
      signal: controller.signal,
      onProgress: () => controller.abort(new Error('enough')),
    };
    await expect(engine.spatialOrder(large, options)).rejects.toThrow('enough');
  });
});

describe('chunkBounds', () => {
  const points = Float32Array.of(5, 1, 2, 9, NaN, 0, 4, 4, -1, 3);

  test("gives each run's minima and then its maxima, without the invalid points", () => {
    const boxes = chunkBounds(points, [4, 0, 1, 2, 3], { dims: 2, chunk: 2 });
    expect(boxes).toEqual(Float64Array.of(-1, 1, 5, 3, 2, 9, 2, 9, 4, 4, 4, 4));
    expect(Array.from(chunkBounds(points, [2], { dims: 2, chunk: 2 }))).toEqual([
      Infinity,
      Infinity,
      -Infinity,
      -Infinity,
    ]);
  });

  test('refuses a missing chunk, an unknown option and an index past the points', () => {
    expect(() => chunkBounds(points, [0])).toThrow('chunk must be an integer of 1 or more, got undefined');
    expect(() => chunkBounds(points, [0], { chunk: 1, dim: 2 })).toThrow("chunkBounds has no option 'dim'");
    expect(() => chunkBounds(points, [5], { dims: 2, chunk: 1 })).toThrow(
      'order[0] is 5, expected an index from 0 to 4',
    );
  });
});
