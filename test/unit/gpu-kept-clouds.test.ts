import { expect, test } from 'vitest';
import { KeptClouds } from '../../src/search/gpu/upload.js';

test('past 256 MiB of trees, the least recently used index goes', () => {
  const destroyed = [];
  const kept = new KeptClouds({ buffers: { destroy: (buffers) => destroyed.push(...buffers) } });
  const indices = [{}, {}, {}];
  const clouds = indices.map((_, id) => ({ parts: [{ tree: { id, size: 100 * 2 ** 20 } }] }));
  kept.keep(indices[0], clouds[0]);
  kept.keep(indices[1], clouds[1]);
  expect(kept.find(indices[0])).toBe(clouds[0]);
  kept.keep(indices[2], clouds[2]);
  expect(destroyed.map(({ id }) => id)).toEqual([1]);
  expect(indices.map((index) => kept.find(index))).toEqual([clouds[0], undefined, clouds[2]]);
});
