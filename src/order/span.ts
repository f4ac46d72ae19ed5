// Part of an order, with its keys. A key has one word or two, and equal ones are together.
import type { Records } from '../cpu/records.js';

export function spanOf({ order, keys, keyWords }: Records, start: number, end: number): Records {
  return {
    order: order.subarray(start, end),
    keys: keys.subarray(start * keyWords, end * keyWords),
    keyWords,
  };
}

export function isTie({ keys, keyWords }: Records, a: number, b: number): boolean {
  return keys[a * keyWords] === keys[b * keyWords] && (keyWords < 2 || keys[2 * a + 1] === keys[2 * b + 1]);
}

/** The first place after `from` whose key is another; or else the span's end. */
export function endOfTie(span: Records, from: number): number {
  let end = from + 1;
  while (end < span.order.length && isTie(span, from, end)) end++;
  return end;
}

/** Where the highest bit in which the keys from `from` to `to` differ turns to 1, or `to` if they are equal. */
export function middleOf({ keys, keyWords }: Records, from: number, to: number): number {
  for (let word = keyWords - 1; word >= 0; word--) {
    const differs = keys[word + from * keyWords] ^ keys[word + (to - 1) * keyWords];
    if (!differs) continue;
    const shift = 31 - Math.clz32(differs);
    let low = from;
    for (let size = to - from; size > 1; size -= size >>> 1) {
      const half = size >>> 1;
      low += half & (((keys[word + (low + half) * keyWords] >>> shift) & 1) - 1);
    }
    return low + 1;
  }
  return to;
}

/** Reverses the entries from `from` to `to`, each of `width` words. */
export function reverseWords(words: Uint32Array, from: number, to: number, width: number): void {
  for (let word = 0; word < width; word++) {
    for (
      let low = from * width + word, high = (to - 1) * width + word;
      low < high;
      low += width, high -= width
    ) {
      const held = words[low];
      words[low] = words[high];
      words[high] = held;
    }
  }
}

export function reverse({ order, keys, keyWords }: Records, from: number, to: number): void {
  reverseWords(order, from, to, 1);
  reverseWords(keys, from, to, keyWords);
}
