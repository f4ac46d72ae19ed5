import type { Bounds } from '../curve/box.js';
import type { PointBatch } from '../formats/scan.js';
import type { Units } from '../formats/units.js';
import { Sample } from './sample.js';
import { StepMeter } from './steps.js';

/** Whether the point that starts at `at` has only finite coordinates. */
export function isValid(positions: Float64Array, at: number, dims: number): boolean {
  for (let axis = 0; axis < dims; axis++) if (!Number.isFinite(positions[at + axis])) return false;
  return true;
}

/**
 * Figures about points that arrive in batches, in bounded memory and the same however the batches are cut. Points
 * with a coordinate that is not finite are only counted.
 */
export class Survey {
  count = 0;
  invalid = 0;
  /** Points outside `box`. */
  outside = 0;
  readonly steps: StepMeter;
  readonly sample: Sample;
  /** Where the first point at each minimum, and then at each maximum, stands in the file. */
  readonly places: string[] = [];

  /** The minima, then the maxima. */
  private readonly ends: Float64Array;
  /** For each of `ends`, the offset in the batch of the point that moved it, or -1. */
  private readonly movers: Int32Array;

  constructor(
    private readonly dims: number,
    private readonly box?: Bounds,
    units?: Units,
  ) {
    this.ends = new Float64Array(2 * dims).fill(Infinity).fill(-Infinity, dims);
    this.movers = new Int32Array(2 * dims);
    this.steps = new StepMeter(dims, units);
    this.sample = new Sample(dims);
  }

  add({ positions, place }: PointBatch): void {
    const { dims, box } = this;
    this.movers.fill(-1);
    if (dims === 3) this.widen3(positions);
    else for (let at = 0; at < positions.length; at += dims) this.widen(positions, at);
    this.movers.forEach((at, end) => {
      if (at >= 0) this.places[end] = place(at / dims);
    });
    if (box) this.countOutside(positions, box);
    this.steps.add(positions);
    this.sample.add(positions);
    this.count += positions.length / dims;
  }

  private widen(positions: Float64Array, at: number): void {
    const { dims, ends, movers } = this;
    if (!isValid(positions, at, dims)) {
      this.invalid++;
      return;
    }
    for (let low = 0, high = dims; low < dims; low++, high++) {
      const value = positions[at + low];
      if (value < ends[low]) {
        ends[low] = value;
        movers[low] = at;
      }
      if (value > ends[high]) {
        ends[high] = value;
        movers[high] = at;
      }
    }
  }

  /** Nearly every point is inside the bounds so far, which also proves it valid. */
  private widen3(positions: Float64Array): void {
    const { ends } = this;
    for (let at = 0; at < positions.length; at += 3) {
      const x = positions[at];
      const y = positions[at + 1];
      const z = positions[at + 2];
      if (x >= ends[0] && y >= ends[1] && z >= ends[2] && x <= ends[3] && y <= ends[4] && z <= ends[5])
        continue;
      this.widen(positions, at);
    }
  }

  private countOutside(positions: Float64Array, { min, max }: Bounds): void {
    const { dims } = this;
    for (let at = 0; at < positions.length; at += dims) {
      let axis = 0;
      while (axis < dims && positions[at + axis] >= min[axis] && positions[at + axis] <= max[axis]) axis++;
      if (axis < dims && isValid(positions, at, dims)) this.outside++;
    }
  }

  /** As `boundsOf` gives them: zeros without a valid point, and never -0. */
  get bounds(): Bounds {
    const ends = Array.from(this.ends, (value) => (Number.isFinite(value) ? value + 0 : 0));
    return { min: ends.slice(0, this.dims), max: ends.slice(this.dims) };
  }
}
