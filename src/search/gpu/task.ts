// The `Task` struct of shaders/search/tree/task.wgsl.

const NONE = 0xffffffff;
const IMPLICIT_BIT = 2 ** 23;
/** A packed square's exponent field has nine bits, and this bias. */
const [FIELDS, BIAS] = [512, 254];

export const TASK_BYTES = 32;

/** The fields without a comment are as in the struct. */
interface SearchTask {
  /** In the units of the coordinates on the GPU. It may be infinite. */
  maxDistance: number;
  /** The index of the point that row 0 leaves out; row 1 leaves out the next. By default none is left out. */
  firstSelf?: number;
  isOwn?: boolean;
  budget?: number;
  isFirstPart?: boolean;
  isLastPart?: boolean;
  entries?: number;
}

/** The packed square of shaders/search/tree/rank.wgsl that is nearest to that of `distance`. */
function packSquare(distance: number): number {
  const square = (distance / 8) ** 2;
  // A logarithm that is a rounding off leaves the sum the same, since the fraction carries into the field.
  const field = Math.floor(Math.log2(square)) + BIAS;
  if (field < 1) return 0;
  if (field >= FIELDS - 1) return NONE;
  return (field - 1) * IMPLICIT_BIT + Math.round(square * 2 ** (BIAS - field) * IMPLICIT_BIT);
}

/** The bits of the largest f32 that is not above `value`, which is not negative. */
function bitsNotAbove(value: number): number {
  const nearest = Float32Array.of(Math.abs(value));
  return new Uint32Array(nearest.buffer)[0] - Number(nearest[0] > value);
}

export function packTask(task: SearchTask): Uint32Array<ArrayBuffer> {
  const { maxDistance, firstSelf = NONE, isOwn, budget, isFirstPart, isLastPart, entries } = task;
  const rest = [isOwn, budget, isFirstPart, isLastPart, entries].map((value) => Number(value ?? 0));
  return Uint32Array.of(packSquare(maxDistance), bitsNotAbove(maxDistance), firstSelf, ...rest);
}
