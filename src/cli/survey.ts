import type { Bounds } from '../curve/box.js';

/** Figures about points that arrive in batches. Points with a coordinate that is not finite are only counted. */
export class Survey {
  count = 0;
  invalid = 0;
  /** Points outside `box`. */
  outside = 0;

  private readonly min: Float64Array;
  private readonly max: Float64Array;
  private readonly previous: Float64Array;
  private distance = 0;

  constructor(
    private readonly dims: number,
    private readonly box?: Bounds,
  ) {
    this.min = new Float64Array(dims).fill(Infinity);
    this.max = new Float64Array(dims).fill(-Infinity);
    this.previous = new Float64Array(dims);
  }

  add(positions: Float64Array): void {
    const { dims, min, max, previous, box } = this;
    let { distance } = this;
    for (let at = 0; at < positions.length; at += dims) {
      let isValid = true;
      for (let axis = 0; axis < dims; axis++) isValid &&= Number.isFinite(positions[at + axis]);
      this.count++;
      if (!isValid) {
        this.invalid++;
        continue;
      }
      let squares = 0;
      let isOutside = false;
      for (let axis = 0; axis < dims; axis++) {
        const value = positions[at + axis];
        if (value < min[axis]) min[axis] = value;
        if (value > max[axis]) max[axis] = value;
        if (box && (value < box.min[axis] || value > box.max[axis])) isOutside = true;
        const step = value - previous[axis];
        squares += step * step;
        previous[axis] = value;
      }
      if (isOutside) this.outside++;
      if (this.count - this.invalid > 1) distance += Math.sqrt(squares);
    }
    this.distance = distance;
  }

  /** As `boundsOf` gives them: zeros without a valid point, and never -0. */
  get bounds(): Bounds {
    const settle = (value: number): number => (Number.isFinite(value) ? value + 0 : 0);
    return { min: Array.from(this.min, settle), max: Array.from(this.max, settle) };
  }

  /** The mean distance from one point to the next. */
  get meanStep(): number {
    return this.distance / Math.max(1, this.count - this.invalid - 1);
  }
}
