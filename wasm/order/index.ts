// The inner loops of src/order/chunks/, for up to 4 axes. plain-kernels.ts there defines what they do.

// Byte addresses; plain-kernels.ts has the first three as words.
const BOX: usize = 0;
const FROM: usize = 256;
const CELLS: usize = 8192;
const COUNTS: usize = 1024;
/** The points that a walk has yet to visit: two pairs of 16-bit coordinates, and their first place as a tag. */
const PAIR_A: usize = 2048;
const PAIR_B: usize = 3136;
const TAGS: usize = 4224;
/** By tag: the point's number, and where it is among those left. */
const POINTS: usize = 5312;
const SLOTS: usize = 6400;

export function measure(dims: i32, start: usize, end: usize): void {
  let min = i32x4.splat(i32.MAX_VALUE);
  let max = i32x4.splat(0);
  for (let at = 4 * start; at < 4 * end; at += 4) {
    const cell = v128.load(4 * dims * load<i32>(at), CELLS);
    min = i32x4.min_s(min, cell);
    max = i32x4.max_s(max, cell);
  }
  v128.store(BOX, min);
  v128.store(BOX + 4 * dims, max);
}

/** Coordinates of 11 bits, times 16, have squares that leave 8 bits free for the tag. */
function narrowed(cell: v128, mask: v128, shift: i32): v128 {
  const wide = v128.and(i32x4.shl(i32x4.shr_u(i32x4.sub(cell, v128.load(BOX)), shift), 4), mask);
  return i16x8.narrow_i32x4_s(wide, wide);
}

function squares(a: v128, b: v128): v128 {
  const step = i16x8.sub(a, b);
  return i32x4.dot_i16x8_s(step, step);
}

function lengthOf(square: u32): f64 {
  return sqrt(f64(i32(square >> 8)));
}

export function walk(dims: i32, start: usize, count: i32, shift: i32): void {
  const mask = v128.and(i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(dims)), i32x4.splat(0x7ff0));
  const size: usize = 4 * count;
  let last = narrowed(v128.load(FROM), mask, shift);
  let a = v128.shuffle<i32>(last, last, 0, 0, 0, 0);
  let b = v128.shuffle<i32>(last, last, 1, 1, 1, 1);
  let gain: f64 = 0;
  for (let at: usize = 0; at < size; at += 4) {
    const point = load<i32>(4 * start + at);
    const pairs = narrowed(v128.load(4 * dims * point, CELLS), mask, shift);
    const step = squares(pairs, last);
    gain += lengthOf(i32x4.extract_lane(step, 0) + i32x4.extract_lane(step, 1));
    last = pairs;
    v128.store_lane<i32>(at, pairs, 0, PAIR_A);
    v128.store_lane<i32>(at, pairs, 1, PAIR_B);
    store<usize>(at, at >> 2, TAGS);
    store<i32>(at, point, POINTS);
    store<usize>(at, at, SLOTS);
  }
  memory.fill(TAGS + size, 255, 32);
  for (let left = size; left > 0; ) {
    let best = i32x4.splat(-1);
    for (let at: usize = 0; at < left; at += 32) {
      const low = i32x4.add(squares(v128.load(at, PAIR_A), a), squares(v128.load(at, PAIR_B), b));
      const high = i32x4.add(squares(v128.load(at, PAIR_A + 16), a), squares(v128.load(at, PAIR_B + 16), b));
      best = i32x4.min_u(best, v128.or(low, v128.load(at, TAGS)));
      best = i32x4.min_u(best, v128.or(high, v128.load(at, TAGS + 16)));
    }
    best = i32x4.min_u(best, v128.shuffle<i32>(best, best, 2, 3, 0, 1));
    best = i32x4.min_u(best, v128.shuffle<i32>(best, best, 1, 0, 3, 2));
    gain -= lengthOf(i32x4.extract_lane(best, 0));
    const tag: usize = 4 * (i32x4.extract_lane(best, 0) & 255);
    const next = load<usize>(tag, SLOTS);
    a = v128.load_splat<i32>(next, PAIR_A);
    b = v128.load_splat<i32>(next, PAIR_B);
    store<i32>(4 * start + size - left, load<i32>(tag, POINTS));
    left -= 4;
    const moved = load<i32>(left, TAGS);
    store<i32>(next, load<i32>(left, PAIR_A), PAIR_A);
    store<i32>(next, load<i32>(left, PAIR_B), PAIR_B);
    store<i32>(next, moved, TAGS);
    store<usize>(4 * moved, next, SLOTS);
    store<i32>(left, -1, TAGS);
  }
  const exit = squares(v128.shuffle<i32>(a, b, 0, 4, 0, 4), last);
  if (gain <= lengthOf(i32x4.extract_lane(exit, 0) + i32x4.extract_lane(exit, 1)))
    memory.copy(4 * start, POINTS, size);
}

function count(bin: i32): void {
  store<i32>(4 * bin, load<i32>(4 * bin, COUNTS) + 1, COUNTS);
}

export function partition(
  dims: i32,
  axis: i32,
  start: usize,
  middle: usize,
  end: usize,
  spare: usize,
  low: i32,
  flip: i32,
  shift: i32,
): usize {
  const first = CELLS + 4 * axis;
  const stride = 4 * dims;
  const from = 4 * start;
  const to = 4 * end;
  const offset = 4 * spare;
  const flips = i32x4.splat(flip);
  const lows = i32x4.splat(low);
  const masks = i32x4.splat(255);
  memory.fill(COUNTS, 0, 1024);
  let at = from;
  for (; at + 16 <= to; at += 16) {
    let values = v128.load_zero<i32>(first + stride * load<i32>(at));
    values = v128.load_lane<i32>(first + stride * load<i32>(at, 4), values, 1);
    values = v128.load_lane<i32>(first + stride * load<i32>(at, 8), values, 2);
    values = v128.load_lane<i32>(first + stride * load<i32>(at, 12), values, 3);
    const bins = v128.and(i32x4.shr_s(i32x4.sub(v128.xor(values, flips), lows), shift), masks);
    v128.store(at + offset, v128.or(i32x4.shl(v128.load(at), 8), bins));
    count(i32x4.extract_lane(bins, 0));
    count(i32x4.extract_lane(bins, 1));
    count(i32x4.extract_lane(bins, 2));
    count(i32x4.extract_lane(bins, 3));
  }
  for (; at < to; at += 4) {
    const point = load<i32>(at);
    const bin = (((load<i32>(first + stride * point) ^ flip) - low) >> shift) & 255;
    store<i32>(at + offset, (point << 8) | bin);
    count(bin);
  }
  let pivot = 0;
  let below = start;
  for (; below + load<i32>(4 * pivot, COUNTS) <= middle; pivot++) below += load<i32>(4 * pivot, COUNTS);
  let before = from;
  let among = 4 * below;
  let after = among + 4 * load<i32>(4 * pivot, COUNTS);
  for (let at = from + offset, stop = to + offset; at < stop; at += 4) {
    const entry = load<u32>(at);
    const side = i32(entry & 255) - pivot;
    if (side === 0) {
      store<u32>(among, entry >> 8);
      among += 4;
    } else {
      // No branch, since the side is too often mispredicted.
      const step = (side >> 31) & 4;
      store<u32>(select<usize>(before, after, side < 0), entry >> 8);
      before += step;
      after += step ^ 4;
    }
  }
  store<usize>(BOX, among >> 2);
  return below;
}
