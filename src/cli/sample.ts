const SIZE = 4096;

/**
 * Up to 4,096 points of a stream, each as likely as any other, and the same for the same stream. It is a reservoir
 * that skips ahead (Li's algorithm L), so that most points cost nothing.
 */
export class Sample {
  private readonly kept: Float64Array;
  private seen = 0;
  /** The place in the stream of the next point to keep. */
  private next = 0;
  private weight = 1;
  private state = 0x9e3779b9;

  constructor(private readonly dims: number) {
    this.kept = new Float64Array(SIZE * dims);
  }

  /** Between 0 and 1, exclusive: xorshift. */
  private random(): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 0) / 2 ** 32;
  }

  add(positions: Float64Array): void {
    const { dims, kept } = this;
    const end = this.seen + positions.length / dims;
    while (this.next < end) {
      const from = (this.next - this.seen) * dims;
      const to = (this.next < SIZE ? this.next : Math.floor(this.random() * SIZE)) * dims;
      for (let axis = 0; axis < dims; axis++) kept[to + axis] = positions[from + axis];
      if (++this.next < SIZE) continue;
      this.weight *= this.random() ** (1 / SIZE);
      this.next += Math.floor(Math.log(this.random()) / Math.log1p(-this.weight));
    }
    this.seen = end;
  }

  /** The valid ones, in no order. */
  get points(): Float64Array[] {
    const { dims, kept } = this;
    const all = Array.from({ length: Math.min(SIZE, this.seen) }, (_, i) =>
      kept.subarray(i * dims, (i + 1) * dims),
    );
    return all.filter((point) => point.every(Number.isFinite));
  }
}
