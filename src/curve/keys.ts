import { checkWords } from '../base/arrays.js';
import { checkInteger } from '../base/checks.js';
import { type Curve, checkCurve } from './curve.js';
import type { CurveShape } from './shape.js';

/** The number of keys in `keys`, which must hold whole ones. */
export function countKeys(curve: CurveShape, keys: unknown): number {
  const { length } = checkWords('keys', keys);
  if (length % curve.keyWords === 0) return length / curve.keyWords;
  throw new RangeError(
    `keys has length ${length}, which is no multiple of the ${curve.keyWords} words of a key`,
  );
}

export function readKey(keyWords: number, keys: Uint32Array, index: number): bigint {
  let key = 0n;
  for (let word = keyWords - 1; word >= 0; word--) key = (key << 32n) | BigInt(keys[index * keyWords + word]);
  return key;
}

/**
 * Key number `index` of a batch, as a bigint. `index` counts keys from 0, and each is `curve.keyWords` words of `keys`.
 * Throws a `RangeError` if there is no such key, or if `keys` holds only part of one.
 */
export function keyAt(curve: Curve, keys: Uint32Array, index: number): bigint {
  checkCurve(curve);
  const count = countKeys(curve, keys);
  if (count === 0) throw new RangeError('keys is empty');
  return readKey(curve.keyWords, keys, checkInteger('index', index, 0, count - 1));
}
