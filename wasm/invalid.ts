import { Format, forbiddenOf, INVALID, startOf } from './state';

function isInvalid(at: usize, format: Format, axis: i32): bool {
  if (format === Format.Words) return (load<u32>(at) & forbiddenOf(axis)) !== 0;
  return !Number.isFinite(format === Format.Float32 ? load<f32>(at) : load<f64>(at));
}

/** Appends the invalid points from `start` to `end` to the `found` in INVALID, and returns the new number. */
export function listInvalid(format: Format, axes: i32, stride: usize, start: i32, end: i32, found: i32): i32 {
  let total = found;
  for (let i = start; i < end; i++) {
    let invalid = 0;
    for (let axis = 0; axis < axes; axis++)
      invalid |= i32(isInvalid(startOf(axis) + stride * i, format, axis));
    store<i32>(4 * total, i, INVALID);
    total += invalid;
  }
  return total;
}
