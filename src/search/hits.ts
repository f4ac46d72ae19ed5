/** A list longer than this is dropped when it is cleared, so that one large search does not hold its memory for ever. */
const KEPT = 2 ** 14;
const FIRST_LENGTH = 64;

/** The points that searches have found, one answer after another. */
export class Hits {
  indices: Uint32Array = new Uint32Array(FIRST_LENGTH);
  /** Right only where the search was asked for them. */
  distances: Float64Array = new Float64Array(FIRST_LENGTH);
  length = 0;

  clear(): void {
    this.length = 0;
    if (this.indices.length <= KEPT) return;
    this.indices = new Uint32Array(FIRST_LENGTH);
    this.distances = new Float64Array(FIRST_LENGTH);
  }

  /** Makes room for `more` entries past the length. It may replace both arrays, with all that is in them. */
  reserve(more: number): void {
    if (this.length + more > this.indices.length) this.#grow(this.length + Math.max(this.length, more));
  }

  #grow(capacity: number): void {
    const { indices, distances } = this;
    this.indices = new Uint32Array(capacity);
    this.distances = new Float64Array(capacity);
    this.indices.set(indices);
    this.distances.set(distances);
  }
}
