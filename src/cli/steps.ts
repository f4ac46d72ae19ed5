import { metresAt, type Units } from '../formats/units.js';

/** Degrees of latitude over which the length of a degree of longitude is taken as constant. */
const BAND = 0.01;

/** The mean distance from each point to the next, over blocks of any size. Invalid points are passed over. */
export class StepMeter {
  private count = 0;
  private distance = 0;
  private readonly previous: Float64Array;
  private readonly ones: number[];
  /** Metres in one unit of each axis, for each band of latitude that has a point. */
  private readonly bands = new Map<number, number[]>();

  constructor(
    private readonly dims: number,
    private readonly units?: Units,
  ) {
    this.previous = new Float64Array(dims);
    this.ones = Array(dims).fill(1);
  }

  get mean(): number {
    return this.distance / Math.max(1, this.count - 1);
  }

  /** Otherwise it is in the file's own units. */
  get isInMetres(): boolean {
    return this.bands.size > 0;
  }

  add(positions: Float64Array): void {
    if (this.dims === 3 && !this.units) this.addPlain3(positions);
    else this.addAny(positions);
  }

  private addPlain3(positions: Float64Array): void {
    let { count, distance } = this;
    const { previous } = this;
    let lastX = previous[0];
    let lastY = previous[1];
    let lastZ = previous[2];
    for (let at = 0; at < positions.length; at += 3) {
      const x = positions[at];
      const y = positions[at + 1];
      const z = positions[at + 2];
      // Zero times anything but a finite number is NaN.
      if (0 * x + 0 * y + 0 * z !== 0) continue;
      const dx = x - lastX;
      const dy = y - lastY;
      const dz = z - lastZ;
      if (count++ > 0) distance += Math.sqrt(dx * dx + dy * dy + dz * dz);
      lastX = x;
      lastY = y;
      lastZ = z;
    }
    previous[0] = lastX;
    previous[1] = lastY;
    previous[2] = lastZ;
    this.count = count;
    this.distance = distance;
  }

  private addAny(positions: Float64Array): void {
    const { dims, previous, units } = this;
    const north = units?.findIndex(({ kind }) => kind === 'latitude') ?? -1;
    const bandWidth = BAND / (units?.[north]?.size ?? 1);
    for (let at = 0; at < positions.length; at += dims) {
      let zero = 0;
      for (let axis = 0; axis < dims; axis++) zero += 0 * positions[at + axis];
      if (zero !== 0) continue;
      const band = north < 0 ? 0 : Math.round(positions[at + north] / bandWidth);
      const scales = units
        ? (this.bands.get(band) ?? this.measureBand(units, band, positions.subarray(at, at + dims)))
        : this.ones;
      let squares = 0;
      for (let axis = 0; axis < dims; axis++) {
        const step = (positions[at + axis] - previous[axis]) * scales[axis];
        squares += step * step;
        previous[axis] = positions[at + axis];
      }
      if (this.count++ > 0) this.distance += Math.sqrt(squares);
    }
  }

  /** Off the globe the file is wrong about its units, and they are taken as they stand. */
  private measureBand(units: Units, band: number, point: Float64Array): number[] {
    if (!(Math.abs(band * BAND) <= 90)) return this.ones;
    const scales = metresAt(
      units,
      point.map((value, axis) =>
        units[axis].kind === 'latitude' ? (band * BAND) / units[axis].size : value,
      ),
    );
    if (scales) this.bands.set(band, scales);
    return scales ?? this.ones;
  }
}
