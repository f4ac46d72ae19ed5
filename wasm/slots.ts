// The state of Hamilton's curve. The axes that it turns among sit in slots, in ascending order: all axes from the
// start, but on the continuous curve each from its own top level down.
import { bitsOf, cellPlane, dims, PLANE } from './state';

/** By slot: the corner at which the curve enters the current cube. */
export const ENTRY: usize = memory.data(33 * 16, 16);
/** By slot: set for the one that gives the code's lowest bit. Slot 0 is repeated at the end. */
export const ROTATION: usize = memory.data(33 * 16, 16);
/** By slot: set for the one before the rotation's, along which the curve crosses the cube. */
const DIRECTION: usize = ROTATION + PLANE;
/** By slot: its axis's width, and the address of its planes. */
const AXES: usize = memory.data(32 * 16, 16);

export let slots: i32 = 0;

export function bitsIn(slot: i32): i32 {
  return load<i32>(PLANE * slot, AXES);
}

export function planeIn(slot: i32, level: i32): usize {
  return load<usize>(PLANE * slot, AXES + 4) + PLANE * level;
}

/**
 * Gives a slot to each of the `count` axes of `bits` or more. A new curve starts with slot `direction` as its direction. If that is
 * negative the curve goes on, and the axes of more than `bits`, which had slots, keep their state.
 */
export function assignSlots(bits: i32, count: i32, direction: i32): void {
  let from = PLANE * slots;
  let slot = count;
  for (let axis = dims - 1; axis >= 0; axis--) {
    if (bitsOf(axis) < bits) continue;
    const at = PLANE * --slot;
    let entry = i32x4.splat(0);
    let isDirection = i32x4.splat(-i32(slot === direction));
    if (direction < 0 && bitsOf(axis) > bits) {
      from -= PLANE;
      entry = v128.load(from, ENTRY);
      isDirection = v128.load(from, DIRECTION);
    }
    v128.store(at, entry, ENTRY);
    v128.store(at, isDirection, DIRECTION);
    store<i32>(at, bitsOf(axis), AXES);
    store<usize>(at, cellPlane(axis, 0), AXES + 4);
  }
  slots = count;
  v128.store(ROTATION, v128.load(PLANE * count, ROTATION));
}
