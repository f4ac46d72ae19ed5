// Two to four dimensions by look-up tables. Each step sweeps the whole block, so that look-ups do not wait for
// one another and the step's shifts stay in registers.
import type { Direction } from '../curve/kernels.js';
import type { CurveShape } from '../curve/shape.js';
import { planTable } from '../curve/tables.js';
import type { Coder } from './scalar.js';

/** A step in plain numbers. An axis that the curve lacks has an empty mask. */
interface Sweep {
  dims: number;
  keyWords: number;
  entries: Int32Array;
  /** Each point's state between steps. */
  states: Int32Array;
  level: number;
  keyShift: number;
  bits: number;
  masks: Int32Array;
  places: Int32Array;
}

function encodeStep(sweep: Sweep, cells: Uint32Array, keys: Uint32Array, count: number): void {
  const { dims, keyWords, entries, states, level, keyShift, bits, masks, places } = sweep;
  const { 0: maskX, 1: maskY, 2: maskZ, 3: maskW } = masks;
  const { 1: placeY, 2: placeZ, 3: placeW } = places;
  const mask = (1 << bits) - 1;
  const straddles = (keyShift & 31) + bits > 32;
  for (let i = 0, at = 0, word = keyShift >> 5; i < count; i++, at += dims, word += keyWords) {
    let fields = ((cells[at] >>> level) & maskX) | (((cells[at + 1] >>> level) & maskY) << placeY);
    if (dims > 2) fields |= ((cells[at + 2] >>> level) & maskZ) << placeZ;
    if (dims > 3) fields |= ((cells[at + 3] >>> level) & maskW) << placeW;
    const entry = entries[(states[i] << bits) | fields];
    states[i] = entry >>> bits;
    keys[word] |= (entry & mask) << keyShift;
    if (straddles) keys[word + 1] |= (entry & mask) >>> -keyShift;
  }
}

function decodeStep(sweep: Sweep, keys: Uint32Array, cells: Uint32Array, count: number): void {
  const { dims, keyWords, entries, states, level, keyShift, bits, masks, places } = sweep;
  const { 0: maskX, 1: maskY, 2: maskZ, 3: maskW } = masks;
  const { 1: placeY, 2: placeZ, 3: placeW } = places;
  const mask = (1 << bits) - 1;
  const straddles = (keyShift & 31) + bits > 32;
  for (let i = 0, at = 0, word = keyShift >> 5; i < count; i++, at += dims, word += keyWords) {
    let field = (keys[word] >>> keyShift) & mask;
    if (straddles) field |= (keys[word + 1] << -keyShift) & mask;
    const entry = entries[(states[i] << bits) | field];
    states[i] = entry >>> bits;
    cells[at] |= (entry & maskX) << level;
    cells[at + 1] |= ((entry >>> placeY) & maskY) << level;
    if (dims > 2) cells[at + 2] |= ((entry >>> placeZ) & maskZ) << level;
    if (dims > 3) cells[at + 3] |= ((entry >>> placeW) & maskW) << level;
  }
}

/** `states` is scratch, with room for a block. */
export function tableCoder(curve: CurveShape, direction: Direction, states: Int32Array): Coder {
  const { dims, keyWords } = curve;
  const { steps, entries } = planTable(curve, direction, { firstBits: 12, stepBits: dims === 2 ? 12 : 9 });
  const sweeps = steps.map(
    ({ level, keyShift, bits, base, widths, places }): Sweep => ({
      dims,
      keyWords,
      entries: new Int32Array(entries.buffer, 4 * base),
      states,
      level,
      keyShift,
      bits,
      masks: new Int32Array(4).map((_, axis) => (1 << (widths[axis] ?? 0)) - 1),
      places: new Int32Array(4).map((_, axis) => places[axis] ?? 0),
    }),
  );
  const [runStep, width] = direction === 'encode' ? [encodeStep, keyWords] : [decodeStep, dims];
  return (source, target, count) => {
    states.fill(0, 0, count);
    target.fill(0, 0, count * width);
    for (const sweep of sweeps) runStep(sweep, source, target, count);
  };
}
