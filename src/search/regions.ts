// The collectors of the points in a ball and in a box.
import type { Hits } from './hits.js';
import { type QueryPoint, scaleFor } from './query.js';
import { FAN, LEAF, type Tree } from './tree.js';
import { type Collector, lowestBit, type TreeWalk } from './walk.js';

export class BallCollector implements Collector {
  readonly #query: QueryPoint;
  readonly #hits: Hits;
  #hasDistances = false;

  constructor(query: QueryPoint, hits: Hits) {
    this.#query = query;
    this.#hits = hits;
  }

  /** Adds the points within `radius` of the query to the hits. */
  find(walk: TreeWalk, radius: number, hasDistances: boolean): void {
    this.#query.setRadius(radius, scaleFor(radius));
    this.#hasDistances = hasDistances;
    walk.run(this);
  }

  nearChildren(node: number): number {
    return this.#query.measureChildren(node);
  }

  addLeaf(start: number): void {
    const query = this.#query;
    const hits = this.#hits;
    hits.reserve(LEAF);
    const { order } = query.tree;
    const { indices, distances } = hits;
    let { length } = hits;
    for (let near = query.measureLeaf(start); near !== 0; near &= near - 1) {
      const i = lowestBit(near);
      if (this.#hasDistances) distances[length] = query.distanceTo(start + i);
      indices[length++] = order[start + i];
    }
    hits.length = length;
  }
}

/** Adds the points from `min` to `max`, ends included, to the hits. */
export class BoxCollector implements Collector {
  readonly min: Float64Array;
  readonly max: Float64Array;
  readonly #tree: Tree;
  readonly #hits: Hits;

  constructor(tree: Tree, hits: Hits) {
    this.min = new Float64Array(tree.dims);
    this.max = new Float64Array(tree.dims);
    this.#tree = tree;
    this.#hits = hits;
  }

  nearChildren(node: number): number {
    const { dims, boxes, firstLeaf, leaves } = this.#tree;
    // An empty box would meet one with infinite ends.
    let near = (1 << Math.min(FAN, firstLeaf + leaves - 1 - FAN * node)) - 1;
    for (let axis = 0, at = 2 * FAN * dims * node; axis < dims; axis++, at += 8) {
      const min = this.min[axis];
      const max = this.max[axis];
      for (let i = 0; i < 4; i++) near &= ~((+(boxes[at + i] > max) | +(boxes[at + i + 4] < min)) << i);
    }
    return near;
  }

  addLeaf(start: number): void {
    const { dims, count, points, order } = this.#tree;
    const size = Math.min(LEAF, count - start);
    let inside = (1 << size) - 1;
    for (let axis = 0; axis < dims; axis++) {
      const min = this.min[axis];
      const max = this.max[axis];
      for (let i = 0, at = start * dims + axis; i < size; i++, at += dims) {
        inside &= ~((+(points[at] < min) | +(points[at] > max)) << i);
      }
    }
    const hits = this.#hits;
    hits.reserve(LEAF);
    for (; inside !== 0; inside &= inside - 1) hits.indices[hits.length++] = order[start + lowestBit(inside)];
  }
}
