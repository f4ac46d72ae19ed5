// The second half of the way from words to planes, and back: a transpose of the bits in each run of bytes.
import { BYTE_PLANES, PLANE, WORD_PLANES } from './state';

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
function storeHalf(at: usize, a: v128, b: v128, c: v128, d: v128): void {
  const pairs = i32x4.splat(0x33333333);
  const singles = i32x4.splat(0x55555555);
  const row0 = tradedLow(a, c, 2, pairs);
  const row1 = tradedLow(b, d, 2, pairs);
  const row2 = tradedHigh(a, c, 2, pairs);
  const row3 = tradedHigh(b, d, 2, pairs);
  v128.store(at, tradedLow(row0, row1, 1, singles));
  v128.store(at, tradedHigh(row0, row1, 1, singles), 16);
  v128.store(at, tradedLow(row2, row3, 1, singles), 32);
  v128.store(at, tradedHigh(row2, row3, 1, singles), 48);
}

/** Stores eight vectors so that bit j of a byte of vector i trades places with bit i of that of vector j. */
export function storeTransposed(
  at: usize,
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  e: v128,
  f: v128,
  g: v128,
  h: v128,
): void {
  const nibbles = i32x4.splat(0x0f0f0f0f);
  storeHalf(
    at,
    tradedLow(a, e, 4, nibbles),
    tradedLow(b, f, 4, nibbles),
    tradedLow(c, g, 4, nibbles),
    tradedLow(d, h, 4, nibbles),
  );
  storeHalf(
    at + 64,
    tradedHigh(a, e, 4, nibbles),
    tradedHigh(b, f, 4, nibbles),
    tradedHigh(c, g, 4, nibbles),
    tradedHigh(d, h, 4, nibbles),
  );
}

/** Turns the runs that hold the first `bits` bits into planes, or the reverse. */
function transposeBits(planes: usize, bits: i32): void {
  // From the top down, which is the order in which the curves use planes and make them.
  let at = planes + PLANE * ((bits - 1) & ~7);
  do {
    const a = v128.load(at);
    const b = v128.load(at, 16);
    const c = v128.load(at, 32);
    const d = v128.load(at, 48);
    const e = v128.load(at, 64);
    const f = v128.load(at, 80);
    const g = v128.load(at, 96);
    const h = v128.load(at, 112);
    inline.always(storeTransposed(at, a, b, c, d, e, f, g, h));
    at -= BYTE_PLANES;
  } while (at >= planes);
}

function orOfFour(at: usize): v128 {
  return v128.or(v128.or(v128.load(at), v128.load(at, 16)), v128.or(v128.load(at, 32), v128.load(at, 48)));
}

/** Turns a word's runs of bytes into its first `bits` planes. True if any point has a `forbidden` bit. */
export function toPlanes(planes: usize, bits: i32, forbidden: u32): bool {
  let faults = i32x4.splat(0);
  for (let at = planes + WORD_PLANES, rest = forbidden; rest; rest <<= 8) {
    at -= BYTE_PLANES;
    const seen = v128.or(orOfFour(at), orOfFour(at + 4 * PLANE));
    faults = v128.or(faults, v128.and(seen, i8x16.splat(i8(rest >> 24))));
  }
  transposeBits(planes, bits);
  return v128.any_true(faults);
}

/** Turns `bits` planes into runs of bytes. The runs above them stay as they are. */
export function toBytes(planes: usize, bits: i32): void {
  for (let bit = bits; bit & 7; bit++) v128.store(planes + PLANE * bit, i32x4.splat(0));
  transposeBits(planes, bits);
}
