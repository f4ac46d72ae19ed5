import { assertSame } from './expected.js';

export function assertSameSort(actual, expected, what = 'sorted') {
  assertSame(actual.order, expected.order, `${what} order`);
  assertSame(actual.keys, expected.keys, `${what} keys`);
}
