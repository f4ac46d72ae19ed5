/** A list up to this long is kept sorted. A longer one is a heap, since insertion would take quadratic time. */
const MAX_SORTED = 128;

/** The best `k` points so far: by sum, and then by input index. */
export class Shortlist {
  sums: Float64Array = new Float64Array(MAX_SORTED);
  /** Where each point is in the tree. */
  places: Int32Array = new Int32Array(MAX_SORTED);
  length = 0;
  /** The worst entry of a full list. */
  worst = 0;
  #k = 0;

  reset(k: number): void {
    const capacity = Math.max(k, MAX_SORTED);
    // Also when far too long, so that one large search does not hold its memory for ever.
    if (this.sums.length < capacity || this.sums.length > 64 * capacity) {
      this.sums = new Float64Array(capacity);
      this.places = new Int32Array(capacity);
    }
    this.length = 0;
    this.worst = k > MAX_SORTED ? 0 : k - 1;
    this.#k = k;
  }

  /** In a full list the point replaces the worst, which it must be better than. */
  add(sum: number, place: number, order: Uint32Array): void {
    const { sums, places } = this;
    const isFull = this.length === this.#k;
    let at = isFull ? this.length - 1 : this.length++;
    if (this.#k <= MAX_SORTED) {
      for (; at > 0; at--) {
        const before = sums[at - 1];
        if (before < sum || (before === sum && order[places[at - 1]] < order[place])) break;
        sums[at] = before;
        places[at] = places[at - 1];
      }
    } else if (isFull) {
      this.#sink(0, this.length, sum, place, order);
      return;
    }
    sums[at] = sum;
    places[at] = place;
    if (this.#k > MAX_SORTED && this.length === this.#k) this.#makeHeap(order);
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
