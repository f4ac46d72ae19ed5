// Look-up tables that take the state machine several levels a step, for compact curves too.
import type { Direction } from './kernels.js';
import { type CurveShape, keyBitsBelow, levelsOf } from './shape.js';
import { type StateMachine, stateMachine } from './states.js';

/**
 * One look-up: `entry = entries[base + (state << bits | input)]` is `nextState << bits | output`. To encode,
 * the input is the axes' fields side by side and the output is the key's field; to decode, the reverse.
 */
export interface TableStep {
  /** The finest level of the step: where each axis's field starts in its cell. */
  level: number;
  /** Where the key's field starts. */
  keyShift: number;
  /** The width of the key's field, and of the axes' fields together. */
  bits: number;
  /** Of each axis's field: its width, and where it stands among the others. */
  widths: number[];
  places: number[];
  base: number;
}

/** Steps run from the top level down, starting in state 0. */
export interface TablePlan {
  steps: TableStep[];
  entries: Uint32Array<ArrayBuffer>;
}

/** The most key bits a step may take. The first has one state only, so it can afford more. */
export interface TableBudget {
  firstBits: number;
  stepBits: number;
}

function stepOver(curve: CurveShape, level: number, end: number): TableStep {
  const widths = curve.bits.map((bits) => Math.max(0, Math.min(bits, end) - level));
  const places = widths.map((_, axis) => widths.slice(0, axis).reduce((sum, width) => sum + width, 0));
  const keyShift = keyBitsBelow(curve, level);
  return { level, keyShift, bits: keyBitsBelow(curve, end) - keyShift, widths, places, base: 0 };
}

/** From the bottom up, where all axes are present, so that those steps share one table. */
function splitLevels(curve: CurveShape, { firstBits, stepBits }: TableBudget): TableStep[] {
  const steps: TableStep[] = [];
  const top = levelsOf(curve);
  let level = 0;
  while (stepOver(curve, level, top).bits > firstBits) {
    let end = level + 1;
    while (stepOver(curve, level, end + 1).bits <= stepBits) end++;
    steps.unshift(stepOver(curve, level, end));
    level = end;
  }
  return [stepOver(curve, level, top), ...steps];
}

function fillTable(
  curve: CurveShape,
  machine: StateMachine,
  direction: Direction,
  step: TableStep,
  table: Uint32Array,
): void {
  const { dims } = curve;
  const { bits } = step;
  const levels = Array.from({ length: Math.max(...step.widths) }, (_, depth) => ({
    moves: machine(step.level + depth),
    fields: Array.from({ length: 1 << dims }, (_, corner) =>
      step.places.reduce((fields, place, axis) => fields | (((corner >> axis) & 1) << (place + depth)), 0),
    ),
  }));
  // Walking the sub-cubes in curve order counts the keys off, compact or not.
  let visited = 0;
  const walk = (depth: number, state: number, fields: number): void => {
    for (const { corner, next } of levels[depth].moves[state]) {
      const joined = fields | levels[depth].fields[corner];
      if (depth > 0) {
        walk(depth - 1, next, joined);
        continue;
      }
      const key = visited & ((1 << bits) - 1);
      if (direction === 'encode') table[visited - key + joined] = (next << bits) | key;
      else table[visited] = (next << bits) | joined;
      visited++;
    }
  };
  for (let state = 0; visited < table.length; state++) walk(levels.length - 1, state, 0);
}

export function planTable(curve: CurveShape, direction: Direction, budget: TableBudget): TablePlan {
  const machine = stateMachine(curve);
  const steps = splitLevels(curve, budget);
  const tables = new Map<string, { step: TableStep; size: number }>();
  let total = 0;
  for (const step of steps.toReversed()) {
    const twin = tables.get(step.widths.join());
    step.base = twin?.step.base ?? total;
    if (twin) continue;
    const size = (step === steps[0] ? 1 : machine(0).length) << step.bits;
    tables.set(step.widths.join(), { step, size });
    total += size;
  }
  const entries = new Uint32Array(total);
  for (const { step, size } of tables.values()) {
    fillTable(curve, machine, direction, step, entries.subarray(step.base, step.base + size));
  }
  return { steps, entries };
}
