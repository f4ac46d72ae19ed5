import { expect, test } from 'vitest';
import { parseSize, sharesOf } from '../../src/cli/memory.js';

test.each([
  ['1M', 32, 3],
  ['100M', 32, 5],
  ['2G', 32, 32],
  ['2G', 1, 1],
])('--memory %s allows --threads %i to use %i', (size, threads, used) => {
  expect(sharesOf({ memory: parseSize(size), threads }).threads).toBe(used);
});
