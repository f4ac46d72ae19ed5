// The keys that share a prefix fill a box of cells, and each further bit halves it along one axis. So any curve
// is a binary tree, however many dimensions it has. Ranges, walks and tables all go down it.
import { type Frame, hamiltonChild, skillingChild, topFrame } from './frames.js';
import { type CurveShape, levelsOf } from './shape.js';

/** A node of the tree. */
export interface Descent {
  curve: CurveShape;
  /** Where the next key bit belongs. */
  level: number;
  slot: number;
  frame: Frame;
  /** The level's digit so far, and its Gray code. */
  digit: number;
  code: number;
}

/** Moves on to the next slot, given the Gray code's bit in this one. */
function advance(node: Descent, codeBit: number): void {
  const { dims, bits, variant } = node.curve;
  node.code = (node.code << 1) | codeBit;
  node.digit = (node.digit << 1) | ((node.digit & 1) ^ codeBit);
  if (++node.slot < dims) return;
  // Skilling's Gray code runs on through the levels; Hamilton's starts afresh.
  if (variant === 'skilling') node.frame = skillingChild(node.frame, node.code);
  else if (variant !== 'morton') {
    let places = -1;
    if (variant === 'continuous') {
      for (const slot of node.frame) places = (places << 1) | Number(bits[slot >> 1] > node.level);
    }
    node.frame = hamiltonChild(node.frame, node.digit, places);
    node.digit = 0;
  }
  node.slot = 0;
  node.level--;
}

/** A key has no bit for an axis at a level that the axis lacks: all cells are in its lower half. */
function skipAbsentAxes<Node extends Descent>(node: Node): Node {
  while (node.curve.bits[axisOf(node)] <= node.level) advance(node, node.frame[node.slot] & 1);
  return node;
}

/** The node of a whole cube: by default, the root. `carry` is the last bit above it of Skilling's key. */
export function startDescent(
  curve: CurveShape,
  level: number = levelsOf(curve) - 1,
  frame: Frame = topFrame(curve),
  carry: number = 0,
): Descent {
  return skipAbsentAxes({ curve, level, slot: 0, frame, digit: carry, code: 0 });
}

/** The axis that the next key bit halves. */
export function axisOf({ frame, slot }: Descent): number {
  return frame[slot] >> 1;
}

function codeBitOf({ curve, digit }: Descent, bit: number): number {
  return curve.variant === 'morton' ? bit : bit ^ (digit & 1);
}

/** 1 if that value of the next key bit takes the axis's upper half, and else 0. */
export function sideOf(node: Descent, bit: number): number {
  return codeBitOf(node, bit) ^ (node.frame[node.slot] & 1);
}

/** Turns a node, in place, into its child for that value of the next key bit. */
export function descend<Node extends Descent>(node: Node, bit: number): Node {
  advance(node, codeBitOf(node, bit));
  return skipAbsentAxes(node);
}

/** The same in a new node. V8 takes several times as long over a spread. */
export function childOf({ curve, level, slot, frame, digit, code }: Descent, bit: number): Descent {
  return descend({ curve, level, slot, frame, digit, code }, bit);
}
