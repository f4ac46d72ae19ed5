// Skilling's curve on planes: each bit of the cell turns all finer levels, and a Gray code gives the key.
import { cellPlane, dims, KEY_PLANES, keyBits, levels, PLANE } from './state';

/** Below `level`: mirrors axis 0 where `axis` has the level's bit, and elsewhere swaps the two. */
function turn(axis: i32, level: i32): void {
  const first = cellPlane(0, 0);
  const other = cellPlane(axis, 0);
  const mirrors = v128.load(cellPlane(axis, level));
  for (let at: usize = 0; at < PLANE * level; at += PLANE) {
    const a = v128.load(first + at);
    const b = v128.load(other + at);
    const swaps = v128.andnot(v128.xor(a, b), mirrors);
    v128.store(other + at, v128.xor(b, swaps));
    v128.store(first + at, v128.xor(a, v128.or(swaps, mirrors)));
  }
}

export function encodeSkilling(): void {
  let key = KEY_PLANES + PLANE * keyBits;
  let parity = i32x4.splat(0);
  for (let level = levels - 1; level >= 0; level--) {
    for (let axis = 0; axis < dims; axis++) {
      turn(axis, level);
      parity = v128.xor(parity, v128.load(cellPlane(axis, level)));
      key -= PLANE;
      v128.store(key, parity);
    }
  }
}

export function decodeSkilling(): void {
  const last = KEY_PLANES + PLANE * (keyBits - 1);
  let key = KEY_PLANES;
  for (let level = 0; level < levels; level++) {
    for (let axis = dims - 1; axis >= 0; axis--, key += PLANE) {
      const above = key < last ? v128.load(key, PLANE) : i32x4.splat(0);
      v128.store(cellPlane(axis, level), v128.xor(v128.load(key), above));
      turn(axis, level);
    }
  }
}
