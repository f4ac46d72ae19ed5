// The rules of hamilton.ts with their state in registers, for one to three slots. Each function takes the
// levels from `bottom` to below `top`, which the axes of all slots have. Their key planes start at `keys`.
import { xor3 } from './lanes';
import { ENTRY, planeIn, ROTATION } from './slots';
import { PLANE } from './state';

/** Along one axis a key is its cell, and the state stays as it is. */
export function unrolled1(bottom: i32, top: i32, keys: usize, encodes: bool): void {
  const source = encodes ? planeIn(0, bottom) : keys;
  const target = encodes ? keys : planeIn(0, bottom);
  for (let at = i32(PLANE) * (top - bottom - 1); at >= 0; at -= i32(PLANE)) {
    v128.store(target + at, v128.load(source + at));
  }
}

export function unrolled2(bottom: i32, top: i32, keys: usize, encodes: bool): void {
  const xs = planeIn(0, bottom);
  const ys = planeIn(1, bottom);
  // In 2D an entry mirrors both axes or neither.
  let entry = v128.load(ENTRY);
  let upright = v128.load(ROTATION);
  let at = i32(PLANE) * (top - bottom - 1);
  do {
    let low: v128;
    let high: v128;
    if (encodes) {
      const x = v128.load(xs + at);
      low = v128.xor(x, v128.load(ys + at));
      high = xor3(x, entry, v128.and(upright, low));
      v128.store(keys + 2 * at, low);
      v128.store(keys + 2 * at, high, PLANE);
    } else {
      low = v128.load(keys + 2 * at);
      high = v128.load(keys + 2 * at, PLANE);
      const x = xor3(high, entry, v128.and(upright, low));
      v128.store(xs + at, x);
      v128.store(ys + at, v128.xor(x, low));
    }
    upright = xor3(upright, v128.not(low), high);
    entry = v128.xor(entry, v128.and(high, low));
    at -= i32(PLANE);
  } while (at >= 0);
  v128.store(ENTRY, entry);
  v128.store(ENTRY, entry, PLANE);
  v128.store(ROTATION, v128.not(upright), PLANE);
  v128.store(ROTATION, upright, 2 * PLANE);
}

/** `a`, `b` or `c`, for whichever of the three masks is set. */
function pick(isA: v128, a: v128, isB: v128, b: v128, isC: v128, c: v128): v128 {
  return v128.or(v128.or(v128.and(isA, a), v128.and(isB, b)), v128.and(isC, c));
}

export function unrolled3(bottom: i32, top: i32, keys: usize, encodes: bool): void {
  const xs = planeIn(0, bottom);
  const ys = planeIn(1, bottom);
  const zs = planeIn(2, bottom);
  // An entry mirrors an even number of axes, so two of them give the third.
  let entryX = v128.load(ENTRY);
  let entryY = v128.load(ENTRY, PLANE);
  let firstX = v128.load(ROTATION);
  let firstY = v128.load(ROTATION, PLANE);
  let firstZ = v128.load(ROTATION, 2 * PLANE);
  let at = i32(PLANE) * (top - bottom - 1);
  do {
    let x: v128;
    let y: v128;
    let parity: v128;
    let code0: v128;
    let code1: v128;
    if (encodes) {
      x = v128.load(xs + at);
      y = v128.load(ys + at);
      parity = xor3(x, y, v128.load(zs + at));
      const codeX = v128.xor(x, entryX);
      const codeY = v128.xor(y, entryY);
      const codeZ = xor3(parity, codeX, codeY);
      code0 = pick(firstX, codeX, firstY, codeY, firstZ, codeZ);
      code1 = pick(firstX, codeY, firstY, codeZ, firstZ, codeX);
      v128.store(keys + 3 * at, parity);
      v128.store(keys + 3 * at, v128.xor(parity, code0), PLANE);
      v128.store(keys + 3 * at, xor3(parity, code0, code1), 2 * PLANE);
    } else {
      parity = v128.load(keys + 3 * at);
      const middle = v128.load(keys + 3 * at, PLANE);
      const code2 = v128.load(keys + 3 * at, 2 * PLANE);
      code0 = v128.xor(parity, middle);
      code1 = v128.xor(middle, code2);
      x = v128.xor(entryX, pick(firstX, code0, firstZ, code1, firstY, code2));
      y = v128.xor(entryY, pick(firstY, code0, firstX, code1, firstZ, code2));
      v128.store(xs + at, x);
      v128.store(ys + at, y);
      v128.store(zs + at, xor3(parity, x, y));
    }
    const nextX = v128.bitselect(firstY, v128.bitselect(firstX, firstZ, code1), code0);
    const nextY = v128.bitselect(firstZ, v128.bitselect(firstY, firstX, code1), code0);
    firstZ = v128.not(v128.or(nextX, nextY));
    entryX = xor3(x, firstX, v128.andnot(nextY, parity));
    entryY = xor3(y, firstY, v128.andnot(firstZ, parity));
    firstX = nextX;
    firstY = nextY;
    at -= i32(PLANE);
  } while (at >= 0);
  v128.store(ENTRY, entryX);
  v128.store(ENTRY, entryY, PLANE);
  v128.store(ENTRY, v128.xor(entryX, entryY), 2 * PLANE);
  v128.store(ROTATION, firstY, PLANE);
  v128.store(ROTATION, firstZ, 2 * PLANE);
  v128.store(ROTATION, firstX, 3 * PLANE);
}
