// Hamilton's curve on planes, in any dimension and with unequal widths.
//
// A point cannot branch on a plane, so the rules are restated without rotating the axes. The state is two planes an
// axis: `entry`, and `rotation`, which is set on the axis that gives the lowest bit. Count the axes upwards from that
// one, and around:
//   code              corner ^ entry
//   a digit's bit     the parity of `code`, less that of the axes before it
//   lowest            the first axis with `code` set, or else the last axis
//   next entry        corner ^ rotation; if the parity is even, the axis after `lowest` flips too
//   next rotation     two axes after `lowest`
// Only the digit is then rotated, by a barrel shifter over the axes that have this level, which also gives the compact
// index. The continuous curve runs the same rules on the level's own axes alone.
import { assignSlots, bitsIn, ENTRY, planeIn, ROTATION, slots } from './slots';
import { bitsOf, dims, KEY_PLANES, keyBits, levels, PLANE, Variant } from './state';
import { unrolled1, unrolled2, unrolled3 } from './unrolled';

/** By slot: the corner, seen from the entry. */
const CODE: usize = memory.data(32 * 16, 16);
/** By rank among the level's axes: the digit's bits. The second half is room for `rotate`. */
const DIGIT: usize = memory.data(64 * 16, 16);
const SPARE: usize = DIGIT + 32 * PLANE;
/** By rank among the level's axes: set where that axis comes before the rotation's. */
const BEFORE: usize = memory.data(32 * 16, 16);

/** Fills BEFORE. */
function rankAxes(level: i32): void {
  let before = i32x4.splat(-1);
  let rank = 0;
  for (let slot = 0; slot < slots; slot++) {
    before = v128.andnot(before, v128.load(PLANE * slot, ROTATION));
    v128.store(PLANE * rank, before, BEFORE);
    rank += i32(bitsIn(slot) > level);
  }
}

/** A barrel shifter between the order of the axes and that of the key: each point has its own distance. */
function rotate(source: usize, target: usize, width: i32, toKey: bool): void {
  if (width === 1) v128.store(target, v128.load(source));
  const size = PLANE * width;
  const fullTurn = v128.load(BEFORE + size - PLANE);
  let from = source;
  for (let step = PLANE; step < size; step *= 2) {
    // The distance is the number of planes set in BEFORE, so every step-th of them flips this bit of it.
    let moves = i32x4.splat(0);
    for (let at = step - PLANE; at < size; at += step) moves = v128.xor(moves, v128.load(at, BEFORE));
    moves = v128.andnot(moves, fullTurn);
    const to = step << 1 >= size ? target : from === SPARE ? CODE : SPARE;
    let other = toKey ? step : size - step;
    for (let at: usize = 0; at < size; at += PLANE) {
      v128.store(to + at, v128.bitselect(v128.load(from + other), v128.load(from + at), moves));
      other = other + PLANE === size ? 0 : other + PLANE;
    }
    from = to;
  }
}

/** From the level's corner: fills DIGIT, and moves ENTRY and ROTATION on to the sub-cube. */
function descend(level: i32): void {
  const zero = i32x4.splat(0);
  const size = PLANE * slots;
  let parity = zero;
  // The parity of the code from the rotation's axis up, and whether all of it is 0. Both wrap around, so a
  // first lap finds the values with which the second starts.
  let below = zero;
  let seeking = zero;
  for (let slot = 0; slot < slots; slot++) {
    const at = PLANE * slot;
    const corner = bitsIn(slot) > level ? v128.load(planeIn(slot, level)) : zero;
    const isFirst = v128.load(at, ROTATION);
    const code = v128.xor(corner, v128.load(at, ENTRY));
    v128.store(at, code, CODE);
    v128.store(at, v128.xor(corner, isFirst), ENTRY);
    parity = v128.xor(parity, code);
    below = v128.xor(v128.andnot(below, isFirst), code);
    seeking = v128.andnot(v128.or(seeking, isFirst), v128.or(code, v128.load(at, ROTATION + PLANE)));
  }
  // The code's lowest set bit, or else its top bit, one axis back and two axes back.
  let lowest1 = zero;
  let lowest2 = zero;
  let rank = 0;
  for (let slot = 0; slot < slots; slot++) {
    const at = PLANE * slot;
    const isFirst = v128.load(at, ROTATION);
    const code = v128.load(at, CODE);
    const stops = v128.or(code, v128.load(at, ROTATION + PLANE));
    below = v128.andnot(below, isFirst);
    v128.store(PLANE * rank, v128.xor(parity, below), DIGIT);
    rank += i32(bitsIn(slot) > level);
    below = v128.xor(below, code);
    v128.store(at, v128.xor(v128.load(at, ENTRY), v128.andnot(lowest1, parity)), ENTRY);
    v128.store(at, lowest2, ROTATION);
    seeking = v128.or(seeking, isFirst);
    lowest2 = lowest1;
    lowest1 = v128.and(seeking, stops);
    seeking = v128.andnot(seeking, stops);
  }
  v128.store(ENTRY, v128.xor(v128.load(ENTRY), v128.andnot(lowest1, parity)));
  v128.store(ROTATION, lowest2);
  v128.store(ROTATION, lowest1, PLANE);
  v128.store(size, lowest2, ROTATION);
}

/** From DIGIT, the level's corner. An axis without this level stays in the lower half. */
function placeCorner(level: i32, width: i32): void {
  // The digit's next higher bit. It wraps around too: the second lap is the one that counts.
  let above = i32x4.splat(0);
  for (let lap = 0; lap < 2; lap++) {
    let rank = width;
    for (let slot = slots - 1; slot >= 0; slot--) {
      const entry = v128.load(PLANE * slot, ENTRY);
      const mirror = v128.xor(entry, v128.andnot(above, v128.load(PLANE * slot, ROTATION + PLANE)));
      above = bitsIn(slot) > level ? v128.load(PLANE * --rank, DIGIT) : mirror;
      v128.store(planeIn(slot, level), v128.xor(above, mirror));
    }
  }
}

/** The levels from `bottom` to below `top`, which `width` axes have. Their key planes start at `keys`. */
function anyLevels(bottom: i32, top: i32, width: i32, keys: usize, encodes: bool): void {
  for (let level = top - 1; level >= bottom; level--) {
    const key = keys + PLANE * width * (level - bottom);
    rankAxes(level);
    if (!encodes) {
      rotate(key, DIGIT, width, false);
      placeCorner(level, width);
    }
    descend(level);
    if (encodes) rotate(DIGIT, key, width, true);
  }
}

/** Cell planes to key planes, or the reverse, in stretches of levels that have the same axes. */
export function hamilton(variant: Variant, encodes: bool): void {
  let keys = KEY_PLANES + PLANE * keyBits;
  for (let top = levels; top > 0; ) {
    let bottom = 0;
    let width = 0;
    for (let axis = 0; axis < dims; axis++) {
      if (bitsOf(axis) >= top) width++;
      else bottom = max(bottom, bitsOf(axis));
    }
    if (variant === Variant.Continuous) assignSlots(top, width, top === levels ? 0 : -1);
    else if (top === levels) assignSlots(1, dims, variant === Variant.Composable ? dims - 1 : 0);
    keys -= PLANE * width * (top - bottom);
    if (width < slots || width > 3) anyLevels(bottom, top, width, keys, encodes);
    else if (width === 3) unrolled3(bottom, top, keys, encodes);
    else if (width === 2) unrolled2(bottom, top, keys, encodes);
    else unrolled1(bottom, top, keys, encodes);
    top = bottom;
  }
}
