import { copyArray } from '../threads/memory.js';

/** Keys, each with its point's index. */
export interface Records {
  keyWords: number;
  keys: Uint32Array;
  order: Uint32Array;
}

/** The records from `start` to `end`, whose keys agree from bit `high` up. */
export interface Span {
  start: number;
  end: number;
  high: number;
}

export function createRecords(keyWords: number, count: number): Records {
  return { keyWords, keys: new Uint32Array(count * keyWords), order: new Uint32Array(count) };
}

export function moveRecords(
  { keyWords, keys, order }: Records,
  from: number,
  count: number,
  to: number,
): void {
  keys.copyWithin(to * keyWords, from * keyWords, (from + count) * keyWords);
  order.copyWithin(to, from, from + count);
}

export function copyRecords(source: Records, start: number, end: number, target: Records, to: number): void {
  const { keyWords } = source;
  copyArray(target.keys, source.keys.subarray(start * keyWords, end * keyWords), to * keyWords);
  copyArray(target.order, source.order.subarray(start, end), to);
}

/** Whether key `a` of `keys` is less than key `b`. */
export function isBelow(keys: Uint32Array, keyWords: number, a: number, b: number): boolean {
  let word = keyWords - 1;
  while (word > 0 && keys[a * keyWords + word] === keys[b * keyWords + word]) word--;
  return keys[a * keyWords + word] < keys[b * keyWords + word];
}

/** The span's `high`, lowered past the bits that all of its keys share: 0 if they are equal. */
export function differingBits({ keyWords, keys }: Records, { start, end, high }: Span): number {
  for (let word = (high - 1) >> 5; word >= 0; word--) {
    const first = keys[start * keyWords + word];
    const topBit = 1 << (Math.min(high - 32 * word, 32) - 1);
    let differs = 0;
    for (let i = start + 1; i < end && !(differs & topBit); i++) differs |= first ^ keys[i * keyWords + word];
    if (differs) return 32 * word + 32 - Math.clz32(differs);
  }
  return 0;
}

/**
 * Key bits from `low` up, given the word that holds the first of them and the word that holds the last. If
 * that is one word, the mask drops what wraps around.
 */
export function readDigit(lower: number, upper: number, low: number, mask: number): number {
  return ((lower >>> low) | (upper << -low)) & mask;
}
