// The first half of the way from words to planes, and back: a group's words as four runs of eight vectors, one run
// for each byte. Loops test at their end, since only then does V8 keep constants out of them.
import { evenWords, gatherWords, oddWords, scatterWords } from './lanes';
import { BYTE_PLANES, PLANE, WORD_PLANES } from './state';

function zipLow32(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 0, 4, 1, 5);
}

function zipHigh32(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 2, 6, 3, 7);
}

function zipLow8(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

function zipHigh8(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

/** Stores the four bytes of 16 words, each in its run. */
function storeBytes(at: usize, words0: v128, words1: v128, words2: v128, words3: v128): void {
  const byByte = i8x16(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
  const a = i8x16.swizzle(words0, byByte);
  const b = i8x16.swizzle(words1, byByte);
  const c = i8x16.swizzle(words2, byByte);
  const d = i8x16.swizzle(words3, byByte);
  v128.store(at, zipLow32(zipLow32(a, c), zipLow32(b, d)));
  v128.store(at, zipHigh32(zipLow32(a, c), zipLow32(b, d)), BYTE_PLANES);
  v128.store(at, zipLow32(zipHigh32(a, c), zipHigh32(b, d)), 2 * BYTE_PLANES);
  v128.store(at, zipHigh32(zipHigh32(a, c), zipHigh32(b, d)), 3 * BYTE_PLANES);
}

/** Splits the words that lie `stride` bytes apart. */
export function splitWords(source: usize, stride: usize, planes: usize): void {
  let from = source;
  let at = planes;
  do {
    let a: v128;
    let b: v128;
    let c: v128;
    let d: v128;
    if (stride === 4) {
      a = v128.load(from);
      b = v128.load(from, 16);
      c = v128.load(from, 32);
      d = v128.load(from, 48);
    } else {
      a = gatherWords(from, stride);
      b = gatherWords(from + 4 * stride, stride);
      c = gatherWords(from + 8 * stride, stride);
      d = gatherWords(from + 12 * stride, stride);
    }
    inline.always(storeBytes(at, a, b, c, d));
    at += PLANE;
    from += 16 * stride;
  } while (at < planes + BYTE_PLANES);
}

/** Splits both words of packed pairs, and loads whole vectors. */
export function splitPairs(source: usize, planes: usize): void {
  let from = source;
  let at = planes;
  do {
    const a = v128.load(from);
    const b = v128.load(from, 16);
    const c = v128.load(from, 32);
    const d = v128.load(from, 48);
    const e = v128.load(from, 64);
    const f = v128.load(from, 80);
    const g = v128.load(from, 96);
    const h = v128.load(from, 112);
    inline.always(storeBytes(at, evenWords(a, b), evenWords(c, d), evenWords(e, f), evenWords(g, h)));
    inline.always(
      storeBytes(at + WORD_PLANES, oddWords(a, b), oddWords(c, d), oddWords(e, f), oddWords(g, h)),
    );
    at += PLANE;
    from += 128;
  } while (at < planes + BYTE_PLANES);
}

function joinWords(planes: usize, target: usize, stride: usize): void {
  let to = target;
  let at = planes;
  do {
    const a = v128.load(at);
    const b = v128.load(at, BYTE_PLANES);
    const c = v128.load(at, 2 * BYTE_PLANES);
    const d = v128.load(at, 3 * BYTE_PLANES);
    const words0 = zipLow8(zipLow8(a, c), zipLow8(b, d));
    const words1 = zipHigh8(zipLow8(a, c), zipLow8(b, d));
    const words2 = zipLow8(zipHigh8(a, c), zipHigh8(b, d));
    const words3 = zipHigh8(zipHigh8(a, c), zipHigh8(b, d));
    if (stride === 4) {
      v128.store(to, words0);
      v128.store(to, words1, 16);
      v128.store(to, words2, 32);
      v128.store(to, words3, 48);
    } else {
      scatterWords(to, stride, words0);
      scatterWords(to + 4 * stride, stride, words1);
      scatterWords(to + 8 * stride, stride, words2);
      scatterWords(to + 12 * stride, stride, words3);
    }
    at += PLANE;
    to += 16 * stride;
  } while (at < planes + BYTE_PLANES);
}

/** Stores eight pairs of words, from the even and odd bytes of the first words and those of the second. */
function storePairs(at: usize, even0: v128, odd0: v128, even1: v128, odd1: v128): void {
  const low0 = zipLow8(even0, odd0);
  const low1 = zipLow8(even1, odd1);
  const high0 = zipHigh8(even0, odd0);
  const high1 = zipHigh8(even1, odd1);
  v128.store(at, zipLow32(low0, low1));
  v128.store(at, zipHigh32(low0, low1), 16);
  v128.store(at, zipLow32(high0, high1), 32);
  v128.store(at, zipHigh32(high0, high1), 48);
}

function joinPairs(planes: usize, target: usize): void {
  let to = target;
  let at = planes;
  do {
    const a = v128.load(at);
    const b = v128.load(at, BYTE_PLANES);
    const c = v128.load(at, 2 * BYTE_PLANES);
    const d = v128.load(at, 3 * BYTE_PLANES);
    const e = v128.load(at, 4 * BYTE_PLANES);
    const f = v128.load(at, 5 * BYTE_PLANES);
    const g = v128.load(at, 6 * BYTE_PLANES);
    const h = v128.load(at, 7 * BYTE_PLANES);
    inline.always(storePairs(to, zipLow8(a, c), zipLow8(b, d), zipLow8(e, g), zipLow8(f, h)));
    inline.always(storePairs(to + 64, zipHigh8(a, c), zipHigh8(b, d), zipHigh8(e, g), zipHigh8(f, h)));
    at += PLANE;
    to += 128;
  } while (at < planes + BYTE_PLANES);
}

/** Writes a group's packed records of `words` words, whose runs follow one another. */
export function joinRecords(planes: usize, words: i32, target: usize): void {
  if (words === 2) joinPairs(planes, target);
  else {
    for (let word = 0; word < words; word++)
      joinWords(planes + WORD_PLANES * word, target + 4 * word, 4 * words);
  }
}
