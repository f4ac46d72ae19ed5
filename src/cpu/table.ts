// Two to four dimensions by look-up tables. Each step sweeps the whole block, so that look-ups do not wait for
// one another and the step's shifts stay in registers.
import type { Direction } from '../curve/kernels.js';
import type { CurveShape } from '../curve/shape.js';
import { planTable, type TableStep } from '../curve/tables.js';
import type { Coder } from './scalar.js';

interface Sweep {
  dims: number;
  keyWords: number;
  entries: Uint32Array;
  /** Each point's state between steps. */
  states: Int32Array;
}

function masksOf({ widths }: TableStep): number[] {
  return [0, 1, 2, 3].map((axis) => (1 << (widths[axis] ?? 0)) - 1);
}

function encodeStep(
  sweep: Sweep,
  step: TableStep,
  cells: Uint32Array,
  keys: Uint32Array,
  count: number,
): void {
  const { dims, keyWords, entries, states } = sweep;
  const { level, keyShift, bits, base } = step;
  const [maskX, maskY, maskZ, maskW] = masksOf(step);
  const [, placeY, placeZ = 0, placeW = 0] = step.places;
  const mask = (1 << bits) - 1;
  const straddles = (keyShift & 31) + bits > 32;
  for (let i = 0, at = 0, word = keyShift >> 5; i < count; i++, at += dims, word += keyWords) {
    let fields = ((cells[at] >>> level) & maskX) | (((cells[at + 1] >>> level) & maskY) << placeY);
    if (dims > 2) fields |= ((cells[at + 2] >>> level) & maskZ) << placeZ;
    if (dims > 3) fields |= ((cells[at + 3] >>> level) & maskW) << placeW;
    const entry = entries[base + ((states[i] << bits) | fields)];
    states[i] = entry >>> bits;
    keys[word] |= (entry & mask) << keyShift;
    if (straddles) keys[word + 1] |= (entry & mask) >>> -keyShift;
  }
}

function decodeStep(
  sweep: Sweep,
  step: TableStep,
  keys: Uint32Array,
  cells: Uint32Array,
  count: number,
): void {
  const { dims, keyWords, entries, states } = sweep;
  const { level, keyShift, bits, base } = step;
  const [maskX, maskY, maskZ, maskW] = masksOf(step);
  const [, placeY, placeZ = 0, placeW = 0] = step.places;
  const mask = (1 << bits) - 1;
  const straddles = (keyShift & 31) + bits > 32;
  for (let i = 0, at = 0, word = keyShift >> 5; i < count; i++, at += dims, word += keyWords) {
    let field = keys[word] >>> keyShift;
    if (straddles) field |= keys[word + 1] << -keyShift;
    const entry = entries[base + ((states[i] << bits) | (field & mask))];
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
  const sweep = { dims, keyWords, entries, states };
  const [runStep, width] = direction === 'encode' ? [encodeStep, keyWords] : [decodeStep, dims];
  return (source, target, count) => {
    states.fill(0, 0, count);
    target.fill(0, 0, count * width);
    for (const step of steps) runStep(sweep, step, source, target, count);
  };
}
