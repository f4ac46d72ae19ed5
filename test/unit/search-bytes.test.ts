import { expect, test } from 'vitest';
import { HEADER_BYTES, seal } from '../../src/search/bytes.js';
import { createIndex, openIndex } from '../../src/search/index.js';
import { viewSorted } from '../../src/search/sorted.js';
import { cloud } from '../support/brute-force.js';
import saved from '../support/saved-index.json' with { type: 'json' };

const points = cloud('uniform', Float64Array, 3, 40);
const index = createIndex(points);
const everything = (some) => some.nearest([0.3, 0.4, 0.5], Infinity);

test.each(saved.indexes)(
  'bytes of version 1 open for ever: $about',
  ({ hex, dims, count, query, nearest }) => {
    const opened = openIndex(Buffer.from(hex, 'hex'));
    expect([opened.dims, opened.count]).toEqual([dims, count]);
    expect(Array.from(opened.nearest(query, count))).toEqual(nearest);
  },
);

test('an index opens from its bytes at any offset, their buffer, or a posted copy', () => {
  const shifted = new Uint8Array(index.bytes.length + 3).subarray(3);
  shifted.set(index.bytes);
  for (const source of [index.bytes, index.bytes.buffer, shifted, structuredClone(index)]) {
    const opened = openIndex(source);
    expect(everything(opened)).toEqual(everything(index));
    expect(opened.bytes).toEqual(index.bytes);
  }
  expect(openIndex(createIndex(new Float32Array(0)).bytes).nearest([0, 0, 0])).toHaveLength(0);
});

test('bytes are copied, unless they are shared memory', () => {
  const bytes = Buffer.from(index.bytes);
  const opened = openIndex(bytes);
  bytes.fill(0);
  expect(everything(opened)).toEqual(everything(index));

  const shared = new SharedArrayBuffer(bytes.length);
  new Uint8Array(shared).set(index.bytes);
  expect(openIndex(shared).bytes.buffer).toBe(shared);
  expect(everything(openIndex(shared))).toEqual(everything(index));
});

test('an index whose bytes were transferred says so', () => {
  const sent = createIndex(points);
  const arrived = structuredClone(sent, { transfer: [sent.bytes.buffer] });
  expect(everything(openIndex(arrived))).toEqual(everything(index));
  expect(() => everything(sent)).toThrow('were transferred');
  expect(() => openIndex(sent)).toThrow('at least 24 bytes, got 0');
});

test('every flipped bit, and every other length, is refused', () => {
  const { bytes } = createIndex(points.subarray(0, 15));
  for (let bit = 0; bit < 8 * bytes.length; bit++) {
    const flipped = bytes.slice();
    flipped[bit >> 3] ^= 1 << (bit & 7);
    expect(() => openIndex(flipped)).toThrow(/damaged|no index/);
  }
  for (let length = 0; length < bytes.length; length++) {
    expect(() => openIndex(bytes.subarray(0, length))).toThrow(/damaged|at least/);
  }
  expect(() => openIndex(Uint8Array.of(...bytes, 0))).toThrow('there are 165, and 5 points take 164');
});

test('a later version is named', () => {
  expect(() => openIndex(index.bytes.with(8, 2))).toThrow('have version 2, and this release reads 1');
});

function written(values, order, count) {
  const sorted = viewSorted(
    new ArrayBuffer(HEADER_BYTES + 8 * order.length),
    HEADER_BYTES,
    { dims: 1, count: order.length },
    4,
  );
  sorted.points.set(values);
  sorted.order.set(order);
  return seal(sorted, count);
}

test('wrong contents under a right checksum are refused', () => {
  expect(() => openIndex(written([1, NaN], [0, 1], 2))).toThrow('a coordinate is NaN');
  expect(() => openIndex(written([1, 2], [0, 2], 2))).toThrow('point 2 of 2');
  expect(() => openIndex(written([1, 2], [1, 1], 2))).toThrow('point 1 twice');
});

test('points in any order give the same answers', () => {
  const values = cloud('lattice', Float32Array, 1, 500);
  const order = Array.from(values, (_, i) => (i * 171) % 500);
  const opened = openIndex(
    written(
      order.map((i) => values[i]),
      order,
      500,
    ),
  );
  expect(opened.nearest([3.2], 90)).toEqual(createIndex(values, { dims: 1 }).nearest([3.2], 90));
});

test.each([undefined, 'ArrayBuffer', [1, 2], new Float32Array(9), { bytes: [] }])(
  '%j is no source',
  (source) => {
    expect(() => openIndex(source)).toThrow("openIndex takes an index's bytes");
  },
);
