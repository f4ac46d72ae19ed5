import { listInvalid } from './invalid';
import { loadDoubles, loadWords } from './lanes';
import { Format, INVALID, OUTPUT, startOf } from './state';

function loadValues<T>(at: usize, stride: usize): v128 {
  return sizeof<T>() === 4 ? loadWords(at, stride) : loadDoubles(at, stride);
}

/** Writes the least and the greatest value, passing over NaN. True if a value is not finite. */
function scanAxis<T>(source: usize, stride: usize, count: i32, target: usize): bool {
  const lanes = 16 / i32(sizeof<T>());
  let least = v128.splat<T>(<T>Infinity);
  let greatest = v128.splat<T>(<T>-Infinity);
  let faults = i32x4.splat(0);
  const end = source + stride * (count & -lanes);
  for (let at = source; at < end; at += stride * lanes) {
    const values = loadValues<T>(at, stride);
    least = v128.pmin<T>(least, values);
    greatest = v128.pmax<T>(greatest, values);
    faults = v128.or(faults, v128.sub<T>(values, values));
  }
  for (let at = end; at < source + stride * count; at += stride) {
    const values = v128.splat<T>(load<T>(at));
    least = v128.pmin<T>(least, values);
    greatest = v128.pmax<T>(greatest, values);
    faults = v128.or(faults, v128.sub<T>(values, values));
  }
  v128.store(target, least);
  v128.store(target, greatest, 16);
  let low: f64 = Infinity;
  let high: f64 = -Infinity;
  for (let at = target; at < target + 16; at += sizeof<T>()) {
    low = min<f64>(low, load<T>(at));
    high = max<f64>(high, load<T>(at, 16));
  }
  store<f64>(target, low);
  store<f64>(target, high, 8);
  return v128.any_true(faults);
}

function scanAxes(format: Format, axes: i32, stride: usize, count: i32): bool {
  let faults = false;
  for (let axis = 0; axis < axes; axis++) {
    const source = startOf(axis);
    const target = OUTPUT + 16 * axis;
    if (
      format === Format.Float32
        ? scanAxis<f32>(source, stride, count, target)
        : scanAxis<f64>(source, stride, count, target)
    ) {
      faults = true;
    }
  }
  return faults;
}

/** Writes `min, max` of each axis to OUTPUT as f64, over the finite points of INPUT, which it may change. */
export function bound(format: Format, axes: i32, stride: usize, count: i32): void {
  if (!scanAxes(format, axes, stride, count)) return;
  const found = listInvalid(format, axes, stride, 0, count, 0);
  for (let i = 0; i < found; i++) {
    for (let axis = 0; axis < axes; axis++) {
      const at = startOf(axis) + stride * load<i32>(4 * i, INVALID);
      if (format === Format.Float32) store<f32>(at, NaN);
      else store<f64>(at, NaN);
    }
  }
  scanAxes(format, axes, stride, count);
}
