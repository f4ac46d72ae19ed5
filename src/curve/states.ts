// A curve of few dimensions as a state machine, whose states are the ways that it lies in a cube.
import { axisOf, type Descent, descend, sideOf, startDescent } from './descent.js';
import { type Frame, topFrame } from './frames.js';
import type { CurveShape } from './shape.js';

/** A sub-cube: its corner, with one bit an axis, and the state inside it. */
interface Move {
  corner: number;
  next: number;
}

/** For a level, each state's sub-cubes in curve order. State 0 is the top level's. */
export type StateMachine = (level: number) => Move[][];

export function stateMachine(curve: CurveShape): StateMachine {
  const states: [frame: Frame, carry: number][] = [[topFrame(curve), 0]];
  const numbers = new Map([[states[0].join(), 0]]);
  const movesOf = (node: Descent, level: number, corner: number): Move[] => {
    if (node.level === level) {
      return [0, 1].flatMap((bit) =>
        movesOf(descend({ ...node }, bit), level, corner | (sideOf(node, bit) << axisOf(node))),
      );
    }
    const state: [Frame, number] = [node.frame, curve.variant === 'skilling' ? node.digit & 1 : 0];
    // Level 0 has every axis, and so meets every state. Only a state that a level never has leads to others.
    if (level === 0 && !numbers.has(state.join())) numbers.set(state.join(), states.push(state) - 1);
    return [{ corner, next: numbers.get(state.join()) ?? 0 }];
  };
  const machine: StateMachine = (level) => {
    const moves: Move[][] = [];
    for (const state of states) moves.push(movesOf(startDescent(curve, level, ...state), level, 0));
    return moves;
  };
  const finest = machine(0);
  return (level) => (level < Math.min(...curve.bits) ? finest : machine(level));
}
