import { axisOf, childOf, sideOf, startDescent } from './descent.js';
import type { CurveShape } from './shape.js';

/**
 * The cells of the keys from `first` to `last`. It counts in binary and keeps the node at each key bit, so a
 * step goes down again only from the highest bit that changed: two bits, on average.
 */
export function* walkCells(curve: CurveShape, first: bigint, last: bigint): Generator<number[], void> {
  const { keyBits } = curve;
  const key = Array.from(first.toString(2).padStart(keyBits, '0'), Number);
  const cell = curve.bits.map(() => 0);
  const nodes = [startDescent(curve)];
  let depth = 0;
  // A count that a number rounds is more than anyone can walk.
  for (let steps = Number(last - first); ; steps--) {
    for (; depth < keyBits; depth++) {
      const node = nodes[depth];
      const axis = axisOf(node);
      cell[axis] = ((cell[axis] & ~(1 << node.level)) | (sideOf(node, key[depth]) << node.level)) >>> 0;
      if (depth + 1 < keyBits) nodes[depth + 1] = childOf(node, key[depth]);
    }
    yield cell.slice();
    if (steps === 0) return;
    while (key[--depth]) key[depth] = 0;
    key[depth] = 1;
  }
}
