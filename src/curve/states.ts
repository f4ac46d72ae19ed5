// A curve of few dimensions as a state machine, whose states are the ways that it lies in a cube.
import { axisOf, childOf, type Descent, sideOf, startDescent } from './descent.js';
import { type Frame, topFrame } from './frames.js';
import { activeAxes, type CurveShape } from './shape.js';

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
        movesOf(childOf(node, bit), level, corner | (sideOf(node, bit) << axisOf(node))),
      );
    }
    const state: [Frame, number] = [node.frame, curve.variant === 'skilling' ? node.digit & 1 : 0];
    // Level 0 has every axis, and so meets every state. Only a state that a level never has leads to others.
    if (level === 0 && !numbers.has(state.join())) numbers.set(state.join(), states.push(state) - 1);
    return [{ corner, next: numbers.get(state.join()) ?? 0 }];
  };
  const known = new Map<number, Move[][]>();
  const machine: StateMachine = (level) => {
    const axes = activeAxes(curve, level);
    const moves = known.get(axes) ?? [];
    known.set(axes, moves);
    while (moves.length < states.length) {
      moves.push(movesOf(startDescent(curve, level, ...states[moves.length]), level, 0));
    }
    return moves;
  };
  machine(0);
  return machine;
}
