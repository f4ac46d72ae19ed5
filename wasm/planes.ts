// Words to planes and back: a transpose of bytes, then one of the bits in each byte.
import { loadWords, storeWords } from './lanes';
import { PLANE, topOf } from './state';

const BYTE_PLANES: usize = 8 * PLANE;

/** Where the upper fields of `low` differ from the lower fields of `high`. */
function difference(low: v128, high: v128, width: i32, fields: v128): v128 {
  return v128.and(v128.xor(i32x4.shr_u(low, width), high), fields);
}

/** `low` and `high` trade those fields. */
function tradedLow(low: v128, high: v128, width: i32, fields: v128): v128 {
  return v128.xor(low, i32x4.shl(inline.always(difference(low, high, width, fields)), width));
}

function tradedHigh(low: v128, high: v128, width: i32, fields: v128): v128 {
  return v128.xor(high, inline.always(difference(low, high, width, fields)));
}

/** The last two rounds of an 8 × 8 transpose, on four of its rows. */
function storeHalf(at: usize, a: v128, b: v128, c: v128, d: v128, pairs: v128, singles: v128): void {
  const row0 = tradedLow(a, c, 2, pairs);
  const row1 = tradedLow(b, d, 2, pairs);
  const row2 = tradedHigh(a, c, 2, pairs);
  const row3 = tradedHigh(b, d, 2, pairs);
  v128.store(at, tradedLow(row0, row1, 1, singles));
  v128.store(at, tradedHigh(row0, row1, 1, singles), 16);
  v128.store(at, tradedLow(row2, row3, 1, singles), 32);
  v128.store(at, tradedHigh(row2, row3, 1, singles), 48);
}

/** In each run of eight vectors, bit j of a byte of vector i trades places with bit i of that of vector j. */
function transposeBits(planes: usize, bits: i32): void {
  const nibbles = i32x4.splat(0x0f0f0f0f);
  const pairs = i32x4.splat(0x33333333);
  const singles = i32x4.splat(0x55555555);
  for (let at = planes; at < planes + PLANE * bits; at += BYTE_PLANES) {
    const row0 = v128.load(at);
    const row1 = v128.load(at, 16);
    const row2 = v128.load(at, 32);
    const row3 = v128.load(at, 48);
    const row4 = v128.load(at, 64);
    const row5 = v128.load(at, 80);
    const row6 = v128.load(at, 96);
    const row7 = v128.load(at, 112);
    storeHalf(
      at,
      tradedLow(row0, row4, 4, nibbles),
      tradedLow(row1, row5, 4, nibbles),
      tradedLow(row2, row6, 4, nibbles),
      tradedLow(row3, row7, 4, nibbles),
      pairs,
      singles,
    );
    storeHalf(
      at + 64,
      tradedHigh(row0, row4, 4, nibbles),
      tradedHigh(row1, row5, 4, nibbles),
      tradedHigh(row2, row6, 4, nibbles),
      tradedHigh(row3, row7, 4, nibbles),
      pairs,
      singles,
    );
  }
}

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

function splitBytes(source: usize, stride: usize, planes: usize): v128 {
  const byByte = i8x16(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
  let seen = i32x4.splat(0);
  let from = source;
  for (let at = planes; at < planes + BYTE_PLANES; at += PLANE, from += 16 * stride) {
    const words0 = loadWords(from, stride);
    const words1 = loadWords(from + 4 * stride, stride);
    const words2 = loadWords(from + 8 * stride, stride);
    const words3 = loadWords(from + 12 * stride, stride);
    seen = v128.or(seen, v128.or(v128.or(words0, words1), v128.or(words2, words3)));
    const a = i8x16.swizzle(words0, byByte);
    const b = i8x16.swizzle(words1, byByte);
    const c = i8x16.swizzle(words2, byByte);
    const d = i8x16.swizzle(words3, byByte);
    v128.store(at, zipLow32(zipLow32(a, c), zipLow32(b, d)));
    v128.store(at, zipHigh32(zipLow32(a, c), zipLow32(b, d)), BYTE_PLANES);
    v128.store(at, zipLow32(zipHigh32(a, c), zipHigh32(b, d)), 2 * BYTE_PLANES);
    v128.store(at, zipHigh32(zipHigh32(a, c), zipHigh32(b, d)), 3 * BYTE_PLANES);
  }
  return seen;
}

function joinBytes(planes: usize, top: v128, target: usize, stride: usize): void {
  let to = target;
  for (let at = planes; at < planes + BYTE_PLANES; at += PLANE, to += 16 * stride) {
    const a = v128.load(at);
    const b = v128.load(at, BYTE_PLANES);
    const c = v128.load(at, 2 * BYTE_PLANES);
    const d = v128.load(at, 3 * BYTE_PLANES);
    storeWords(to, stride, v128.and(top, zipLow8(zipLow8(a, c), zipLow8(b, d))));
    storeWords(to + 4 * stride, stride, v128.and(top, zipHigh8(zipLow8(a, c), zipLow8(b, d))));
    storeWords(to + 8 * stride, stride, v128.and(top, zipLow8(zipHigh8(a, c), zipHigh8(b, d))));
    storeWords(to + 12 * stride, stride, v128.and(top, zipHigh8(zipHigh8(a, c), zipHigh8(b, d))));
  }
}

/** Fills the first `bits` planes from a group's words. True if any of them has a `forbidden` bit. */
export function toPlanes(source: usize, stride: usize, bits: i32, forbidden: u32, planes: usize): bool {
  // A constant stride gets a loop of its own.
  let seen: v128;
  if (stride === 4) seen = inline.always(splitBytes(source, 4, planes));
  else if (stride === 8) seen = inline.always(splitBytes(source, 8, planes));
  else seen = splitBytes(source, stride, planes);
  transposeBits(planes, bits);
  return v128.any_true(v128.and(seen, i32x4.splat(forbidden)));
}

/** Writes a group's words from their first `bits` planes, which it spoils. */
export function fromPlanes(planes: usize, bits: i32, target: usize, stride: usize): void {
  transposeBits(planes, bits);
  const top = i32x4.splat(topOf(bits));
  if (stride === 4) inline.always(joinBytes(planes, top, target, 4));
  else joinBytes(planes, top, target, stride);
}
