import { lowestBit } from './measure.js';

/** A list up to this long is kept sorted. A longer one is a heap, since insertion would take quadratic time. */
const MAX_SORTED = 128;

/** The best `k` points so far: by sum, and then by input index. */
export class Shortlist {
  sums: Float64Array = new Float64Array(MAX_SORTED);
  /** Where each point is in the tree. */
  places: Int32Array = new Int32Array(MAX_SORTED);
  length = 0;
  /** No larger sum can enter. */
  worst = Infinity;
  #k = 0;

  reset(k: number, limit: number): void {
    const capacity = Math.max(k, MAX_SORTED);
    // Also when far too long, so that one large search does not hold its memory for ever.
    if (this.sums.length < capacity || this.sums.length > 64 * capacity) {
      this.sums = new Float64Array(capacity);
      this.places = new Int32Array(capacity);
    }
    this.length = 0;
    this.worst = limit;
    this.#k = k;
  }

  /** Whether the point `index` would enter at a sum of `worst`. */
  winsTie(index: number, order: Uint32Array): boolean {
    return this.length < this.#k || index < order[this.places[this.#k > MAX_SORTED ? 0 : this.#k - 1]];
  }

  /** Takes those that are good enough of the points from the place `start` on that have a bit in `near`. */
  offer(near: number, offered: Float64Array, start: number, order: Uint32Array): void {
    const { sums, places } = this;
    const k = this.#k;
    for (; near !== 0; near &= near - 1) {
      const i = lowestBit(near);
      const sum = offered[i];
      const place = start + i;
      if (sum > this.worst || (sum === this.worst && !this.winsTie(order[place], order))) continue;
      if (k > MAX_SORTED) {
        this.#addToHeap(sum, place, order);
        continue;
      }
      let at = this.length < k ? this.length++ : k - 1;
      for (; at > 0; at--) {
        const before = sums[at - 1];
        if (before < sum || (before === sum && order[places[at - 1]] < order[place])) break;
        sums[at] = before;
        places[at] = places[at - 1];
      }
      sums[at] = sum;
      places[at] = place;
      if (this.length === k) this.worst = sums[k - 1];
    }
  }

  /** Puts the best first. Nothing may be added after it. */
  sort(order: Uint32Array): void {
    if (this.#k <= MAX_SORTED) return;
    if (this.length < this.#k) this.#makeHeap(order);
    const { sums, places } = this;
    for (let end = this.length - 1; end > 0; end--) {
      const sum = sums[end];
      const place = places[end];
      sums[end] = sums[0];
      places[end] = places[0];
      this.#sink(0, end, sum, place, order);
    }
  }

  #addToHeap(sum: number, place: number, order: Uint32Array): void {
    if (this.length === this.#k) {
      this.#sink(0, this.length, sum, place, order);
    } else {
      this.sums[this.length] = sum;
      this.places[this.length++] = place;
      if (this.length < this.#k) return;
      this.#makeHeap(order);
    }
    this.worst = this.sums[0];
  }

  #makeHeap(order: Uint32Array): void {
    const { sums, places, length } = this;
    for (let at = (length >> 1) - 1; at >= 0; at--) this.#sink(at, length, sums[at], places[at], order);
  }

  /** Puts a point in the hole `at` of a heap of `end` entries, or as far below it as it belongs. */
  #sink(at: number, end: number, sum: number, place: number, order: Uint32Array): void {
    const { sums, places } = this;
    for (let child = 2 * at + 1; child < end; child = 2 * at + 1) {
      if (child + 1 < end && this.#isWorse(child + 1, sums[child], places[child], order)) child++;
      if (!this.#isWorse(child, sum, place, order)) break;
      sums[at] = sums[child];
      places[at] = places[child];
      at = child;
    }
    sums[at] = sum;
    places[at] = place;
  }

  #isWorse(at: number, sum: number, place: number, order: Uint32Array): boolean {
    return this.sums[at] > sum || (this.sums[at] === sum && order[this.places[at]] > order[place]);
  }
}
