import type { Curve } from '../curve/curve.js';
import { readKey } from '../curve/keys.js';
import type { Flags } from './flags.js';

type KeyFormat = Flags['keyFormat'];

/** Hex keys have one width, so that they sort as text. */
function hexWidth({ keyBits }: Curve): number {
  return Math.ceil(keyBits / 4);
}

/** A function from a key's index in `keys` to its text. */
export function keyPrinter(curve: Curve, keys: Uint32Array, format: KeyFormat): (index: number) => string {
  const { keyWords } = curve;
  const pairs =
    keyWords === 2 ? new BigUint64Array(keys.buffer, keys.byteOffset, keys.length / 2) : undefined;
  const keyAt = (index: number): bigint => (pairs ? pairs[index] : readKey(keyWords, keys, index));
  if (format === 'decimal') return (index) => keyAt(index).toString();
  const width = hexWidth(curve);
  return (index) => keyAt(index).toString(16).padStart(width, '0');
}

export function parseKey(text: string, format: KeyFormat): bigint | undefined {
  if (format === 'decimal') return /^\d{1,400}$/.test(text) ? BigInt(text) : undefined;
  return /^[\da-f]{1,400}$/i.test(text) ? BigInt(`0x${text}`) : undefined;
}
