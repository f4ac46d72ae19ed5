// Any curve, a level at a time: for the dimensions that have no table.
import type { Direction } from '../curve/kernels.js';
import { activeAxes, type CurveShape, levelsOf, startRotation } from '../curve/shape.js';
import { entryAt, turnAt } from '../curve/turns.js';
import type { Coder } from './scalar.js';

interface Walk {
  dims: number;
  keyBits: number;
  /** By level: a mask of the axes that have it. */
  active: Int32Array;
  rotation: number;
  isContinuous: boolean;
  /** One point's cell and key. The key starts as zeros when encoding, and the cell when decoding. */
  cell: Int32Array;
  key: Int32Array;
}

function rotateLeft(value: number, by: number, dims: number): number {
  return ((value << by) | (value >>> (dims - by))) & (-1 >>> (32 - dims));
}

function walkHamilton(walk: Walk, encodes: boolean): void {
  const { dims, keyBits, active, isContinuous, cell, key } = walk;
  let entry = 0;
  let { rotation } = walk;
  let keyBit = keyBits;
  for (let level = active.length - 1; level >= 0; level--) {
    const axes = active[level];
    let digit = 0;
    for (let place = dims - 1; place >= 0; place--) {
      const turned = place + rotation - dims;
      const axis = turned + ((turned >> 31) & dims);
      // What sets the digit's bit apart from the cell's: the entry, and the Gray code's carry.
      const mirror = (entry >>> axis) ^ digit;
      let bit = mirror & 1;
      if ((axes >>> axis) & 1) {
        keyBit--;
        if (encodes) {
          bit ^= (cell[axis] >>> level) & 1;
          key[keyBit >> 5] |= bit << keyBit;
        } else {
          bit = (key[keyBit >> 5] >>> keyBit) & 1;
          cell[axis] |= ((bit ^ mirror) & 1) << level;
        }
      }
      digit = (digit << 1) | bit;
    }
    const places = isContinuous ? rotateLeft(axes, dims - rotation, dims) : -1;
    entry ^= rotateLeft(entryAt(digit, places), rotation, dims);
    rotation = (rotation + turnAt(digit, places, dims)) % dims;
  }
}

/** Below `level`: mirrors axis 0 if `axis` has the level's bit, and else swaps the two. */
function turnSkilling(cell: Int32Array, axis: number, level: number): void {
  const below = ~(-1 << level);
  const mirrors = -((cell[axis] >>> level) & 1);
  const swaps = (cell[0] ^ cell[axis]) & below & ~mirrors;
  cell[0] ^= swaps | (below & mirrors);
  cell[axis] ^= swaps;
}

function walkSkilling({ dims, keyBits, active, cell, key }: Walk, encodes: boolean): void {
  let keyBit = keyBits;
  let parity = 0;
  for (let level = active.length - 1; level >= 0; level--) {
    for (let axis = 0; axis < dims; axis++) {
      keyBit--;
      if (encodes) {
        turnSkilling(cell, axis, level);
        parity ^= (cell[axis] >>> level) & 1;
        key[keyBit >> 5] |= parity << keyBit;
      } else {
        const bit = (key[keyBit >> 5] >>> keyBit) & 1;
        cell[axis] |= (bit ^ parity) << level;
        parity = bit;
      }
    }
  }
  if (encodes) return;
  for (let level = 1; level < active.length; level++) {
    for (let axis = dims - 1; axis >= 0; axis--) turnSkilling(cell, axis, level);
  }
}

function walkMorton({ dims, active, cell, key }: Walk, encodes: boolean): void {
  for (let level = 0, keyBit = 0; level < active.length; level++) {
    for (let axis = 0; axis < dims; axis++) {
      if (!((active[level] >>> axis) & 1)) continue;
      if (encodes) key[keyBit >> 5] |= ((cell[axis] >>> level) & 1) << keyBit;
      else cell[axis] |= ((key[keyBit >> 5] >>> keyBit) & 1) << level;
      keyBit++;
    }
  }
}

const WALKS = {
  hamilton: walkHamilton,
  composable: walkHamilton,
  skilling: walkSkilling,
  morton: walkMorton,
  continuous: walkHamilton,
};

export function loopCoder(curve: CurveShape, direction: Direction): Coder {
  const { dims, keyBits } = curve;
  // In 1D a key is its cell.
  if (dims === 1) return (source, target, count) => target.set(source.subarray(0, count));
  const cell = new Int32Array(dims);
  const key = new Int32Array(curve.keyWords);
  const active = Int32Array.from({ length: levelsOf(curve) }, (_, level) => activeAxes(curve, level));
  const isContinuous = curve.variant === 'continuous';
  const walk: Walk = { dims, keyBits, active, rotation: startRotation(curve), isContinuous, cell, key };
  const walkPoint = WALKS[curve.variant];
  const encodes = direction === 'encode';
  const [from, to] = encodes ? [cell, key] : [key, cell];
  return (source, target, count) => {
    for (let i = 0; i < count; i++) {
      for (let word = 0; word < from.length; word++) from[word] = source[i * from.length + word];
      walkPoint(walk, encodes);
      for (let word = 0; word < to.length; word++) {
        target[i * to.length + word] = to[word];
        to[word] = 0;
      }
    }
  };
}
