// The index as users hold it: checks around the searches of one tree.
import { checkChoice, checkInteger, isList, show } from '../base/checks.js';
import { checkOptions } from '../base/options.js';
import { spatialOrder } from '../order/spatial-order.js';
import type { Points } from '../points/layout.js';
import { HEADER_BYTES, seal, unseal } from './bytes.js';
import { checkDistance, INDEX_OPTIONS, type IndexOptions, viewPositions } from './checks.js';
import { query } from './measure.js';
import { nearestIndices } from './nearest.js';
import { boxMax, boxMin, indicesInBox, indicesWithin } from './regions.js';
import { allocateSorted, copySteps, type SortedPoints } from './sorted.js';
import { buildTree, type Tree } from './tree.js';

/** Every answer is a new array of input indices. Distances are Euclidean, in f64. */
export interface PointIndex {
  readonly dims: number;
  /** The points that it was given, those that `invalid: 'last'` left out included. */
  readonly count: number;
  /** The index's own memory, to save or post, and give to `openIndex`. Do not write to it. */
  readonly bytes: Uint8Array;
  /** The `k` nearest points (default 1), or as many as there are: nearest first, and of equals the lower index. */
  nearest(position: ArrayLike<number>, k?: number, options?: { maxDistance?: number }): Uint32Array;
  /** The points at a distance of `radius` or less, in any order. */
  within(position: ArrayLike<number>, radius: number): Uint32Array;
  /** The points in a box, ends included, in any order. An end may be infinite. */
  inBox(min: ArrayLike<number>, max: ArrayLike<number>): Uint32Array;
}

const NEAREST_OPTIONS = ['maxDistance'];

function readPosition(name: string, value: unknown, dims: number, target: Float64Array): void {
  if (!isList(value)) throw new TypeError(`${name} must be an array of ${dims} numbers, got ${show(value)}`);
  if (value.length !== dims) throw new RangeError(`${name} has length ${value.length}, expected ${dims}`);
  const mustBeFinite = target === query;
  for (let axis = 0; axis < dims; axis++) {
    const number = value[axis];
    if (typeof number !== 'number' || (mustBeFinite ? !Number.isFinite(number) : Number.isNaN(number))) {
      const Fault = typeof number === 'number' ? RangeError : TypeError;
      throw new Fault(
        `${name}[${axis}] must be a ${mustBeFinite ? 'finite ' : ''}number, got ${show(number)}`,
      );
    }
    target[axis] = number;
  }
}

/** Its public fields are all that a structured clone keeps, and all that `openIndex` needs. */
export class TreeIndex implements PointIndex {
  readonly dims: number;
  readonly count: number;
  readonly bytes: Uint8Array;
  readonly #tree: Tree;

  constructor(bytes: Uint8Array, sorted: SortedPoints, count: number) {
    this.dims = sorted.dims;
    this.count = count;
    this.bytes = bytes;
    this.#tree = buildTree(sorted);
  }

  static treeOf(index: TreeIndex): Tree {
    if (index.bytes.length > 0) return index.#tree;
    throw new Error("this index's bytes were transferred; to keep using it, post it with no transfer list");
  }

  nearest(position: ArrayLike<number>, k: number = 1, options?: { maxDistance?: number }): Uint32Array {
    if (options !== undefined) checkOptions('nearest', options, NEAREST_OPTIONS);
    const maxDistance = checkDistance('maxDistance', options?.maxDistance ?? Infinity);
    if (k !== Infinity) checkInteger('k', k, 1);
    readPosition('position', position, this.dims, query);
    return nearestIndices(TreeIndex.treeOf(this), k, maxDistance);
  }

  within(position: ArrayLike<number>, radius: number): Uint32Array {
    readPosition('position', position, this.dims, query);
    return indicesWithin(TreeIndex.treeOf(this), checkDistance('radius', radius));
  }

  inBox(min: ArrayLike<number>, max: ArrayLike<number>): Uint32Array {
    readPosition('min', min, this.dims, boxMin);
    readPosition('max', max, this.dims, boxMax);
    for (let axis = 0; axis < this.dims; axis++) {
      if (boxMin[axis] > boxMax[axis]) {
        throw new RangeError(`min[${axis}] is ${boxMin[axis]}, which is above max[${axis}], ${boxMax[axis]}`);
      }
    }
    return indicesInBox(TreeIndex.treeOf(this));
  }
}

/** Indexes a copy of the positions, for exact searches on the CPU. Every kind of array holds positions. */
export function createIndex(positions: Points, options: IndexOptions = {}): PointIndex {
  checkOptions('createIndex', options, INDEX_OPTIONS);
  const invalid = checkChoice('invalid', options.invalid, ['throw', 'last'] as const);
  const view = viewPositions(positions, options);
  const order = spatialOrder(positions, { ...options, invalid: 'last' });
  const sorted = allocateSorted(view, order, invalid, HEADER_BYTES);
  Array.from(copySteps(view, sorted));
  return new TreeIndex(seal(sorted, view.count), sorted, view.count);
}

/**
 * Opens an index from its `bytes`, or from what arrives when one is posted. It checks the bytes, and copies them
 * unless they are on a `SharedArrayBuffer`.
 */
export function openIndex(saved: Uint8Array | ArrayBufferLike | { bytes: Uint8Array }): PointIndex {
  const isPosted = show(saved) === 'Object' && 'bytes' in saved;
  const { bytes, sorted, count } = unseal(isPosted ? saved.bytes : saved);
  return new TreeIndex(bytes, sorted, count);
}
