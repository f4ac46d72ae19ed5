// A curve of few dimensions as a state machine, found by walking its rules from the top level.
import { type CurveShape, startRotation } from './shape.js';

/** Both arrays are indexed by `state << dims | corner`. State 0 is the top level's. */
export interface StateMachine {
  digits: number[];
  next: number[];
}

/** From a state and a corner, the corner's digit and the state of its sub-cube. */
type Rule = (state: number[], corner: number) => [digit: number, next: number[]];

function inverseGray(code: number): number {
  return code === 0 ? 0 : code ^ inverseGray(code >> 1);
}

function hamiltonRule(dims: number): Rule {
  const rotateLeft = (value: number, by: number): number =>
    ((value << by) | (value >> (dims - by))) & ((1 << dims) - 1);
  return ([entry, rotation], corner) => {
    const code = rotateLeft(corner ^ entry, dims - rotation);
    const digit = inverseGray(code);
    const childEntry = digit === 0 ? 0 : code ^ ((digit & -digit) | 1);
    const low = code & ~(1 << (dims - 1));
    const turn = 33 - Math.clz32(low & -low);
    return [digit, [entry ^ rotateLeft(childEntry, rotation), (rotation + turn) % dims]];
  };
}

/** The state is the carry of the Gray code, then `2 * axis + mirror` for each slot. */
const skillingRule: Rule = ([carry, ...slots], corner) => {
  const next = [...slots];
  let parity = carry;
  let digit = 0;
  slots.forEach((slot, i) => {
    const isHigh = ((corner >> (slot >> 1)) ^ slot) & 1;
    if (isHigh) next[0] ^= 1;
    else [next[0], next[i]] = [next[i], next[0]];
    parity ^= isHigh;
    digit = (digit << 1) | parity;
  });
  return [digit, [parity, ...next]];
};

function rulesOf(curve: CurveShape): [rule: Rule, start: number[]] {
  if (curve.variant === 'morton') return [(state, corner) => [corner, state], []];
  if (curve.variant === 'skilling') return [skillingRule, [0, ...curve.bits.map((_, axis) => 2 * axis)]];
  return [hamiltonRule(curve.dims), [0, startRotation(curve)]];
}

export function stateMachine(curve: CurveShape): StateMachine {
  const [rule, start] = rulesOf(curve);
  const states = [start];
  const numbers = new Map([[start.join(), 0]]);
  const machine: StateMachine = { digits: [], next: [] };
  for (const state of states) {
    for (let corner = 0; corner < 1 << curve.dims; corner++) {
      const [digit, next] = rule(state, corner);
      const number = numbers.get(next.join()) ?? states.push(next) - 1;
      numbers.set(next.join(), number);
      machine.digits.push(digit);
      machine.next.push(number);
    }
  }
  return machine;
}
