// Any curve, one level at a time, in plain TypeScript.
import { activeAxes, type CurveShape, levelsOf, startRotation } from '../curve/shape.js';

/** Turns `count` interleaved cells into keys, or the reverse, from the front of one array to the other. */
export type Coder = (source: Uint32Array, target: Uint32Array, count: number) => void;

function inverseGray(code: number): number {
  let value = code ^ (code >>> 1);
  value ^= value >>> 2;
  value ^= value >>> 4;
  value ^= value >>> 8;
  return value ^ (value >>> 16);
}

function rotateLeft(value: number, by: number, dims: number): number {
  return ((value << by) | (value >>> (dims - by))) & (-1 >>> (32 - dims));
}

/** Mirrors the low bits of axis 0 if `axis` has the bit at `level`, and else swaps them with that axis's. */
function turnSkilling(cell: Int32Array, axis: number, level: number): void {
  const below = ~(-1 << level);
  const mirror = -((cell[axis] >>> level) & 1);
  const swap = (cell[0] ^ cell[axis]) & below & ~mirror;
  cell[0] ^= swap | (below & mirror);
  cell[axis] ^= swap;
}

export function loopCoder(curve: CurveShape, encodes: boolean): Coder {
  const { dims, keyWords, keyBits } = curve;
  const levels = levelsOf(curve);
  const active = Int32Array.from({ length: levels }, (_, level) => activeAxes(curve, level));
  const isSkilling = curve.variant === 'skilling';
  const turns = !isSkilling && curve.variant !== 'morton';
  const start = turns ? startRotation(curve) : 0;
  const cell = new Int32Array(dims);
  return (source, target, count) => {
    const keys = encodes ? target : source;
    if (encodes) target.fill(0, 0, count * keyWords);
    for (let i = 0; i < count; i++) {
      for (let axis = 0; axis < dims; axis++) cell[axis] = encodes ? source[i * dims + axis] : 0;
      if (isSkilling && encodes) {
        for (let level = levels - 1; level > 0; level--) {
          for (let axis = 0; axis < dims; axis++) turnSkilling(cell, axis, level);
        }
      }
      let entry = 0;
      let rotation = start;
      let unread = keyBits;
      let parity = 0;
      for (let level = levels - 1; level >= 0; level--) {
        const free = rotateLeft(active[level], dims - rotation, dims);
        if (turns) parity = 0;
        let code = 0;
        for (let place = dims - 1; place >= 0; place--) {
          const axis = isSkilling ? dims - 1 - place : (place + rotation) % dims;
          const mirror = (entry >>> axis) & 1;
          let bit = ((cell[axis] >>> level) & 1) ^ mirror;
          if (!turns && !isSkilling) parity = 0;
          if ((free >>> place) & 1) {
            const word = i * keyWords + (--unread >>> 5);
            if (encodes) keys[word] |= (bit ^ parity) << unread;
            else {
              bit = ((keys[word] >>> unread) & 1) ^ parity;
              cell[axis] |= (bit ^ mirror) << level;
            }
          }
          parity ^= bit;
          code |= bit << place;
        }
        if (turns) {
          const digit = inverseGray(code);
          const low = code & ~(1 << (dims - 1));
          if (digit) entry ^= rotateLeft(code ^ ((digit & -digit) | 1), rotation, dims);
          rotation = (rotation + 33 - Math.clz32(low & -low)) % dims;
        }
      }
      if (encodes) continue;
      for (let level = 1; isSkilling && level < levels; level++) {
        for (let axis = dims - 1; axis >= 0; axis--) turnSkilling(cell, axis, level);
      }
      for (let axis = 0; axis < dims; axis++) target[i * dims + axis] = cell[axis];
    }
  };
}
