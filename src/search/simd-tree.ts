// Copies a tree into the layout that wasm/search/scan.ts describes.
import type { Coordinates } from './sorted.js';
import { FAN, LEAF, type Tree } from './tree.js';

/** The bytes of a leaf, or of any other node, with floats of `size` bytes. */
function nodeBytes(dims: number, size: number, level: number): number {
  return level === 0 ? LEAF * (dims + 1) * size : FAN * (2 * dims * size + 4);
}

/** The bytes of each level. */
export function levelBytes({ dims, levels }: Tree, size: number): number[] {
  return levels.slice(1).map((next, level) => (next - levels[level]) * nodeBytes(dims, size, level));
}

function writeLeaves({ dims, count, points, order }: Tree, values: Coordinates, words: Uint32Array): void {
  const spacing = values.BYTES_PER_ELEMENT / 4;
  for (let start = 0; start < count; start += LEAF) {
    const end = Math.min(start + LEAF, count);
    for (let place = start, from = start * dims; place < end; place++) {
      let at = start * dims + place;
      for (let axis = 0; axis < dims; axis++, at += LEAF) values[at] = points[from++];
      words[at * spacing] = order[place];
    }
  }
}

/** Writes the parents of the nodes of `level`, which start at the address `below`. */
function writeParents(
  tree: Tree,
  level: number,
  below: number,
  values: Coordinates,
  words: Uint32Array,
): void {
  const { dims, levels, boxes } = tree;
  const size = values.BYTES_PER_ELEMENT;
  const length = nodeBytes(dims, size, level + 1) / size;
  for (let child = 0; child < levels[level + 1] - levels[level]; child++) {
    const from = 2 * dims * (levels[level] + child);
    const lane = child % FAN;
    let at = ((child - lane) / FAN) * length;
    for (let axis = 0; axis < dims; axis++, at += 2 * FAN) {
      values[at + lane] = boxes[from + axis];
      values[at + lane + FAN] = boxes[from + dims + axis];
    }
    words[at * (size / 4) + lane] = below + child * nodeBytes(dims, size, level);
  }
}

/** Writes each level at its address in `starts`. */
export function writeTree(tree: Tree, size: number, buffer: ArrayBuffer, starts: number[]): void {
  for (const [level, bytes] of levelBytes(tree, size).entries()) {
    const values = new (size === 8 ? Float64Array : Float32Array)(buffer, starts[level], bytes / size);
    const words = new Uint32Array(buffer, starts[level], bytes / 4);
    // What a short last node lacks is infinitely far away.
    values.fill(Infinity, -nodeBytes(tree.dims, size, level) / size);
    if (level === 0) writeLeaves(tree, values, words);
    else writeParents(tree, level - 1, starts[level - 1], values, words);
  }
}
