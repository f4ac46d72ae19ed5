// The rules of hamilton.ts with their state in registers, for the levels that every axis has in 2D and 3D.
import { xor3 } from './lanes';
import { CELL_PLANES, fullLevels, KEY_PLANES, PLANE, WORD_PLANES } from './state';

/** By axis: the corner at which the curve enters the current cube. */
export const ENTRY: usize = memory.data(33 * 16, 16);
/** By axis: set for the one axis that gives the code's lowest bit. Axis 0 is repeated at the end. */
export const ROTATION: usize = memory.data(33 * 16, 16);

export function finish2(encodes: bool): void {
  // In 2D an entry mirrors both axes or neither.
  let entry = v128.load(ENTRY);
  let upright = v128.load(ROTATION);
  for (let at = i32(PLANE) * (fullLevels - 1); at >= 0; at -= i32(PLANE)) {
    let low: v128;
    let high: v128;
    if (encodes) {
      const x = v128.load(at, CELL_PLANES);
      low = v128.xor(x, v128.load(at, CELL_PLANES + WORD_PLANES));
      high = xor3(x, entry, v128.and(upright, low));
      v128.store(2 * at, low, KEY_PLANES);
      v128.store(2 * at, high, KEY_PLANES + PLANE);
    } else {
      low = v128.load(2 * at, KEY_PLANES);
      high = v128.load(2 * at, KEY_PLANES + PLANE);
      const x = xor3(high, entry, v128.and(upright, low));
      v128.store(at, x, CELL_PLANES);
      v128.store(at, v128.xor(x, low), CELL_PLANES + WORD_PLANES);
    }
    upright = xor3(upright, v128.not(low), high);
    entry = v128.xor(entry, v128.and(high, low));
  }
}

/** `a`, `b` or `c`, for whichever of the three masks is set. */
function pick(isA: v128, a: v128, isB: v128, b: v128, isC: v128, c: v128): v128 {
  return v128.or(v128.or(v128.and(isA, a), v128.and(isB, b)), v128.and(isC, c));
}

export function finish3(encodes: bool): void {
  // An entry mirrors an even number of axes, so two of them give the third.
  let entryX = v128.load(ENTRY);
  let entryY = v128.load(ENTRY, PLANE);
  let firstX = v128.load(ROTATION);
  let firstY = v128.load(ROTATION, PLANE);
  let firstZ = v128.load(ROTATION, 2 * PLANE);
  for (let at = i32(PLANE) * (fullLevels - 1); at >= 0; at -= i32(PLANE)) {
    let x: v128;
    let y: v128;
    let parity: v128;
    let code0: v128;
    let code1: v128;
    if (encodes) {
      x = v128.load(at, CELL_PLANES);
      y = v128.load(at, CELL_PLANES + WORD_PLANES);
      parity = xor3(x, y, v128.load(at, CELL_PLANES + 2 * WORD_PLANES));
      const codeX = v128.xor(x, entryX);
      const codeY = v128.xor(y, entryY);
      const codeZ = xor3(parity, codeX, codeY);
      code0 = pick(firstX, codeX, firstY, codeY, firstZ, codeZ);
      code1 = pick(firstX, codeY, firstY, codeZ, firstZ, codeX);
      v128.store(3 * at, parity, KEY_PLANES);
      v128.store(3 * at, v128.xor(parity, code0), KEY_PLANES + PLANE);
      v128.store(3 * at, xor3(parity, code0, code1), KEY_PLANES + 2 * PLANE);
    } else {
      parity = v128.load(3 * at, KEY_PLANES);
      const middle = v128.load(3 * at, KEY_PLANES + PLANE);
      const code2 = v128.load(3 * at, KEY_PLANES + 2 * PLANE);
      code0 = v128.xor(parity, middle);
      code1 = v128.xor(middle, code2);
      x = v128.xor(entryX, pick(firstX, code0, firstZ, code1, firstY, code2));
      y = v128.xor(entryY, pick(firstY, code0, firstX, code1, firstZ, code2));
      v128.store(at, x, CELL_PLANES);
      v128.store(at, y, CELL_PLANES + WORD_PLANES);
      v128.store(at, xor3(parity, x, y), CELL_PLANES + 2 * WORD_PLANES);
    }
    const nextX = v128.bitselect(firstY, v128.bitselect(firstX, firstZ, code1), code0);
    const nextY = v128.bitselect(firstZ, v128.bitselect(firstY, firstX, code1), code0);
    firstZ = v128.not(v128.or(nextX, nextY));
    entryX = xor3(x, firstX, v128.andnot(nextY, parity));
    entryY = xor3(y, firstY, v128.andnot(firstZ, parity));
    firstX = nextX;
    firstY = nextY;
  }
}
