/** A list up to this long is kept sorted. A longer one is a heap, since insertion would take quadratic time. */
const MAX_SORTED = 128;

/** The best `k` points so far: by sum, and then by input index. */
export class Shortlist {
  sums: Float64Array = new Float64Array(MAX_SORTED);
  indices: Uint32Array = new Uint32Array(MAX_SORTED);
  length = 0;
  #k = 0;
  /** Where the worst entry of a full list is. */
  #last = 0;

  reset(k: number): void {
    const capacity = Math.max(k, MAX_SORTED);
    // Also when far too long, so that one large search does not hold its memory for ever.
    if (this.sums.length < capacity || this.sums.length > 64 * capacity) {
      this.sums = new Float64Array(capacity);
      this.indices = new Uint32Array(capacity);
    }
    this.length = 0;
    this.#k = k;
    this.#last = k > MAX_SORTED ? 0 : k - 1;
  }

  /** The sum of the worst entry, or `limit` while there is room. */
  worstOr(limit: number): number {
    return this.length < this.#k ? limit : this.sums[this.#last];
  }

  wouldTake(sum: number, index: number): boolean {
    return this.length < this.#k || this.#isWorse(this.#last, sum, index);
  }

  /** Adds a point that it would take. */
  add(sum: number, index: number): void {
    const { sums, indices } = this;
    const k = this.#k;
    if (k > MAX_SORTED) {
      this.#addToHeap(sum, index);
      return;
    }
    let at = this.length < k ? this.length++ : k - 1;
    for (; at > 0; at--) {
      const before = sums[at - 1];
      if (before < sum || (before === sum && indices[at - 1] < index)) break;
      sums[at] = before;
      indices[at] = indices[at - 1];
    }
    sums[at] = sum;
    indices[at] = index;
  }

  /** Puts the best first. Nothing may be added after it. */
  sort(): void {
    if (this.#k <= MAX_SORTED) return;
    if (this.length < this.#k) this.#makeHeap();
    const { sums, indices } = this;
    for (let end = this.length - 1; end > 0; end--) {
      const sum = sums[end];
      const index = indices[end];
      sums[end] = sums[0];
      indices[end] = indices[0];
      this.#sink(0, end, sum, index);
    }
  }

  #addToHeap(sum: number, index: number): void {
    if (this.length === this.#k) {
      this.#sink(0, this.length, sum, index);
      return;
    }
    this.sums[this.length] = sum;
    this.indices[this.length++] = index;
    if (this.length === this.#k) this.#makeHeap();
  }

  #makeHeap(): void {
    const { sums, indices, length } = this;
    for (let at = (length >> 1) - 1; at >= 0; at--) this.#sink(at, length, sums[at], indices[at]);
  }

  /** Puts a point in the hole `at` of a heap of `end` entries, or as far below it as it belongs. */
  #sink(at: number, end: number, sum: number, index: number): void {
    const { sums, indices } = this;
    for (let child = 2 * at + 1; child < end; child = 2 * at + 1) {
      if (child + 1 < end && this.#isWorse(child + 1, sums[child], indices[child])) child++;
      if (!this.#isWorse(child, sum, index)) break;
      sums[at] = sums[child];
      indices[at] = indices[child];
      at = child;
    }
    sums[at] = sum;
    indices[at] = index;
  }

  #isWorse(at: number, sum: number, index: number): boolean {
    return this.sums[at] > sum || (this.sums[at] === sum && this.indices[at] > index);
  }
}
