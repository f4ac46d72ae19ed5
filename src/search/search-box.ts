import { type Curve, checkCurve } from '../curve/curve.js';
import { countKeys, readKey } from '../curve/keys.js';
import { type Block, halfOf, isInside, rootBlock } from '../curve/ranges/blocks.js';
import { invalidKey } from '../points/faults.js';

const ORDER_SAMPLES = 16;

/** A full check would cost more than the search. A sample catches keys that were never sorted. */
function checkSample(curve: Curve, keys: Uint32Array, count: number): void {
  const samples = Math.min(count, ORDER_SAMPLES);
  let previous = { index: 0, key: 0n };
  for (let i = 1; i <= samples; i++) {
    const index = Math.floor((i * count) / samples) - 1;
    const key = readKey(curve.keyWords, keys, index);
    if (key >> BigInt(curve.keyBits)) throw invalidKey(curve, keys, index);
    if (key < previous.key) {
      throw new RangeError(`keys must be sorted, but key ${index} is below key ${previous.index}`);
    }
    previous = { index, key };
  }
}

/**
 * The positions in `sortedKeys`, ascending, of the points whose cells are in a box, both corners included.
 * With the `order` of the same sort, `order[position]` is a point's input index.
 */
export function searchBox(
  curve: Curve,
  sortedKeys: Uint32Array,
  minCell: ArrayLike<number>,
  maxCell: ArrayLike<number>,
): Uint32Array {
  checkCurve(curve);
  const count = countKeys(curve, sortedKeys);
  const root = rootBlock(curve, minCell, maxCell);
  checkSample(curve, sortedKeys, count);
  const { keyWords } = curve;

  /** The first position with a 1 at `place`, among keys that agree on all higher bits. */
  const firstWithBit = (place: number, start: number, end: number): number => {
    let low = start;
    let high = end;
    while (low < high) {
      const middle = low + ((high - low) >>> 1);
      if ((sortedKeys[middle * keyWords + (place >> 5)] >>> (place & 31)) & 1) high = middle;
      else low = middle + 1;
    }
    return low;
  };

  // The keys steer the descent: a block without points is never opened, however much surface it holds.
  const runs: number[] = [];
  let total = 0;
  const collect = (block: Block | undefined, start: number, end: number): void => {
    if (!block) return;
    if (isInside(block)) {
      runs.push(start, end);
      total += end - start;
      return;
    }
    const middle = firstWithBit(block.freeBits - 1, start, end);
    if (start < middle) collect(halfOf(block, 0), start, middle);
    if (middle < end) collect(halfOf(block, 1), middle, end);
  };
  collect(root, 0, count);

  const positions = new Uint32Array(total);
  for (let run = 0, at = 0; run < runs.length; run += 2) {
    for (let position = runs[run], end = runs[run + 1]; position < end; position++)
      positions[at++] = position;
  }
  return positions;
}
