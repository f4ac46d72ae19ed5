// How the curve lies in a cube, in the form that a descent by single key bits needs.
import { type CurveShape, startRotation } from './shape.js';
import { entryAt, turnAt } from './turns.js';

/** `2 * axis + mirror` for each bit of a digit, the top bit first: the axis that it halves, and which way. */
export type Frame = readonly number[];

export function topFrame(curve: CurveShape): Frame {
  const { dims, variant } = curve;
  const rotation = startRotation(curve);
  return curve.bits.map(
    (_, slot) => 2 * (variant === 'skilling' ? slot : (dims - 1 - slot + rotation) % dims),
  );
}

/** The frame of the sub-cube at `digit`, of whose bits those at `places` take part. */
export function hamiltonChild(frame: Frame, digit: number, places: number): Frame {
  const dims = frame.length;
  const entry = entryAt(digit, places);
  const child = new Array<number>(dims);
  for (let slot = 0, to = turnAt(digit, places, dims); slot < dims; slot++, to++) {
    if (to === dims) to = 0;
    child[to] = frame[slot] ^ ((entry >>> (dims - 1 - slot)) & 1);
  }
  return child;
}

/** The frame of the sub-cube whose Gray code is in the low bits of `code`. */
export function skillingChild(frame: Frame, code: number): Frame {
  const dims = frame.length;
  const child = new Array<number>(dims);
  let first = frame[0];
  for (let slot = 0; slot < dims; slot++) {
    const isHigh = (code >>> (dims - 1 - slot)) & 1;
    child[slot] = isHigh ? frame[slot] : first;
    first = isHigh ? first ^ 1 : frame[slot];
  }
  child[0] = first;
  return child;
}
