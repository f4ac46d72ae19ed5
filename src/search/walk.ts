// The one walk of a tree. A kind of search is a collector, which says what boxes matter and takes the points.
import { FAN, LEAF, startOf, type Tree } from './tree.js';

export interface Collector {
  /** A bit for each child of `node` that may hold a point of the answer. */
  nearChildren(node: number): number;
  /** Looks at the points of the leaf that starts at the place `start`. */
  addLeaf(start: number): void;
  /** Has the walk open the nearest box first. Without it, the walk is breadth first. */
  readonly ranking?: Ranking;
}

export interface Ranking {
  /** The squared distance of each child, as `nearChildren` left it. */
  readonly sums: Float64Array;
  /** Whether a node that has waited may still hold a point of the answer. */
  isStillNear(node: number, sum: number): boolean;
  /** Whether, of two boxes at this sum, the one with the lowest input index must be opened first. */
  tiesMatter(sum: number): boolean;
}

/** While fewer boxes than this wait, the nearest of all is opened next; past it, the nearest of the last node's. */
const SORTED = 64;
/** Each of at most 16 levels may add a node's children. */
const WAITING = SORTED + 16 * FAN;

/** The number of the lowest bit that is set. */
export function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

export class TreeWalk {
  readonly #tree: Tree;
  /** The nodes that wait: a queue or, with a ranking, a stack with the nearest on top. */
  #nodes: Int32Array = new Int32Array(WAITING);
  readonly #sums = new Float64Array(WAITING);

  constructor(tree: Tree) {
    this.#tree = tree;
  }

  run(collector: Collector): void {
    const tree = this.#tree;
    const { ranking } = collector;
    this.#nodes[0] = 0;
    this.#sums[0] = -1;
    for (let head = 0, end = 1, fetched = 0; head < end; ) {
      const node = this.#nodes[ranking ? --end : head++];
      if (ranking && !ranking.isStillNear(node, this.#sums[end])) continue;
      if (node >= tree.firstLeaf) {
        if (!ranking && head > fetched) fetched = this.#fetchLeaves(head - 1, Math.min(head + 15, end));
        collector.addLeaf(startOf(tree, node));
      } else {
        const near = collector.nearChildren(node);
        end = ranking
          ? this.#insert(FAN * node + 1, near, end, ranking)
          : this.#append(FAN * node + 1, near, end);
      }
    }
  }

  /** Reads from both ends of some leaves in a short loop, in which their cache misses overlap. Returns `end`. */
  #fetchLeaves(head: number, end: number): number {
    const tree = this.#tree;
    const { dims, count, points, order } = tree;
    for (; head < end; head++) {
      const first = startOf(tree, this.#nodes[head]);
      const last = Math.min(first + LEAF, count) - 1;
      this.#sums[1] = order[first] + order[last] + points[first * dims] + points[last * dims];
    }
    return end;
  }

  /** Every child is written, and only a near one moves the end on. So no branch waits for a distance. */
  #append(first: number, near: number, end: number): number {
    if (end + FAN > this.#nodes.length) {
      const longer = new Int32Array(2 * end);
      longer.set(this.#nodes);
      this.#nodes = longer;
    }
    const nodes = this.#nodes;
    for (let child = 0; child < 4; child++) {
      nodes[end] = first + child;
      end += (near >> child) & 1;
    }
    return end;
  }

  #insert(first: number, near: number, end: number, ranking: Ranking): number {
    const { lowest } = this.#tree;
    const nodes = this.#nodes;
    const sums = this.#sums;
    const measured = ranking.sums;
    const bottom = end < SORTED ? 0 : end;
    for (; near !== 0; near &= near - 1) {
      const child = lowestBit(near);
      const sum = measured[child];
      let at = end++;
      for (; at > bottom && sums[at - 1] <= sum; at--) {
        if (
          sums[at - 1] === sum &&
          !(ranking.tiesMatter(sum) && lowest[nodes[at - 1]] < lowest[first + child])
        )
          break;
        sums[at] = sums[at - 1];
        nodes[at] = nodes[at - 1];
      }
      sums[at] = sum;
      nodes[at] = first + child;
    }
    return end;
  }
}
