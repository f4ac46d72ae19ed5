/** Part of an order, with its keys from place `start` on. A key has one word or two, and equal ones are together. */
export interface SortedSpan {
  order: Uint32Array;
  start: number;
  end: number;
  keys: Uint32Array;
  keyWords: number;
}

/** The first place from `from` on whose key is also the next one's; or else the span's last. */
export function findTie({ start, end, keys, keyWords }: SortedSpan, from: number): number {
  const last = (end - 1 - start) * keyWords;
  let at = (from - start) * keyWords;
  for (let low = keys[at] | 0; at < last; at += keyWords) {
    const next = keys[at + keyWords] | 0;
    if (next === low && keys[at + keyWords - 1] === keys[at + 2 * keyWords - 1]) break;
    low = next;
  }
  return start + at / keyWords;
}

/** The first place after `from` whose key is another; or else the span's end. */
export function endOfTie({ start, end, keys, keyWords }: SortedSpan, from: number): number {
  const top = keyWords - 1;
  const first = (from - start) * keyWords;
  let at = first;
  while (at < (end - start) * keyWords && keys[at] === keys[first] && keys[at + top] === keys[first + top]) {
    at += keyWords;
  }
  return start + at / keyWords;
}

/** Where the highest bit in which the keys from `from` to `to` differ turns to 1, or `to` if they are equal. */
export function middleOf({ start, keys, keyWords }: SortedSpan, from: number, to: number): number {
  for (let word = keyWords - 1; word >= 0; word--) {
    const first = word - start * keyWords;
    const differs = keys[first + from * keyWords] ^ keys[first + (to - 1) * keyWords];
    if (!differs) continue;
    const shift = 31 - Math.clz32(differs);
    let low = from;
    for (let size = to - from; size > 1; size -= size >>> 1) {
      const half = size >>> 1;
      low += half & (((keys[first + (low + half) * keyWords] >>> shift) & 1) - 1);
    }
    return low + 1;
  }
  return to;
}

/** Below this, a loop is quicker than the arrays' own method. */
const SHORT = 48;

function reverseWords(words: Uint32Array, from: number, to: number, width: number): void {
  if (to - from > SHORT) {
    const Units = width > 1 ? BigUint64Array : Uint32Array;
    new Units(words.buffer as ArrayBuffer, words.byteOffset + 4 * width * from, to - from).reverse();
    return;
  }
  for (let low = from * width, high = (to - 1) * width; low < high; low += width, high -= width) {
    for (let i = 0; i < width; i++) {
      const word = words[low + i];
      words[low + i] = words[high + i];
      words[high + i] = word;
    }
  }
}

export function reverse({ order, start, keys, keyWords }: SortedSpan, from: number, to: number): void {
  reverseWords(order, from, to, 1);
  reverseWords(keys, from - start, to - start, keyWords);
}
