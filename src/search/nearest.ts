// The collector of the k nearest points, for any input.
import type { Hits } from './hits.js';
import { COARSE, FINE, HUGE, type QueryPoint, scaleFor, TINY_SUM } from './query.js';
import { Shortlist } from './shortlist.js';
import { FAN } from './tree.js';
import { type Collector, lowestBit, type Ranking, type TreeWalk } from './walk.js';

/** Takes a point's input index, and says whether it may be in the answer. */
export type PointFilter = (index: number) => unknown;

export class NearestCollector implements Collector, Ranking {
  readonly ranking: Ranking = this;
  readonly sums: Float64Array;
  readonly #query: QueryPoint;
  readonly #hits: Hits;
  readonly #list = new Shortlist();
  #filter?: PointFilter;
  #hasUnderflowed = false;

  constructor(query: QueryPoint, hits: Hits) {
    this.sums = query.sums;
    this.#query = query;
    this.#hits = hits;
  }

  /** Adds the `k` nearest points to the hits, with their distances, nearest first. */
  find(walk: TreeWalk, k: number, maxDistance: number, filter?: PointFilter): void {
    const most = Math.min(k, this.#query.tree.count);
    if (most === 0) return;
    this.#filter = filter;
    const scale = scaleFor(maxDistance) === FINE ? FINE : 1;
    let length = this.#findAtScale(walk, 0, most, maxDistance, scale);
    // Sums that underflowed come first, and those that overflowed are missing. Each kind is found at its own scale.
    if (scale === 1 && this.#hasUnderflowed) {
      const tiny = this.#list.sums.subarray(0, length).findLastIndex((sum) => sum < TINY_SUM) + 1;
      if (tiny > 0) this.#findAtScale(walk, 0, tiny, Infinity, FINE);
    }
    if (length < most && maxDistance > HUGE && this.#mayOverflow()) {
      length = Math.max(length, this.#findAtScale(walk, length, most, maxDistance, COARSE));
    }
    this.#hits.length += length;
    this.#filter = undefined;
  }

  nearChildren(node: number): number {
    return this.#query.measureChildren(node);
  }

  isStillNear(node: number, sum: number): boolean {
    const { limit, tree } = this.#query;
    return sum < limit || (sum === limit && this.#list.wouldTake(sum, tree.lowest[node]));
  }

  /** Otherwise each of many ties could replace the last. But boxes often tie at 0 only by overlapping. */
  tiesMatter(sum: number): boolean {
    return sum > 0 || this.#query.limit === 0;
  }

  addLeaf(start: number): void {
    const query = this.#query;
    const list = this.#list;
    const { order } = query.tree;
    for (let near = query.measureLeaf(start); near !== 0; near &= near - 1) {
      const i = lowestBit(near);
      const sum = this.sums[i];
      const index = order[start + i];
      if (!list.wouldTake(sum, index) || (this.#filter && !this.#filter(index))) continue;
      if (sum < TINY_SUM) this.#hasUnderflowed ||= query.distanceTo(start + i) > 0;
      list.add(sum, index);
    }
    query.limit = list.worstOr(query.limit);
  }

  /** Walks, and writes the entries from `from` on past the end of the hits. Returns how many it found in all. */
  #findAtScale(walk: TreeWalk, from: number, k: number, maxDistance: number, scale: number): number {
    const list = this.#list;
    const hits = this.#hits;
    this.#query.setRadius(maxDistance, scale);
    this.#hasUnderflowed = false;
    list.reset(k);
    walk.run(this);
    list.sort();
    hits.reserve(list.length);
    for (let i = from; i < list.length; i++) {
      hits.indices[hits.length + i] = list.indices[i];
      hits.distances[hits.length + i] = Math.sqrt(list.sums[i]) / scale;
    }
    return list.length;
  }

  #mayOverflow(): boolean {
    const { position, tree } = this.#query;
    const isHuge = (value: number): boolean => Number.isFinite(value) && Math.abs(value) > HUGE;
    return position.some(isHuge) || tree.boxes.subarray(0, 2 * FAN * tree.dims).some(isHuge);
  }
}
