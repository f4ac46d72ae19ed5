// Positions to cells, with the roundings of src/points/cells.ts. Bits from 24 up that an axis lacks are left dirty.
import { loadDoubles, loadWords } from './lanes';
import { bitsOf, GROUP, gridOf, topOf } from './state';

/** One axis of a group. */
export const COLUMN: usize = memory.data(4 * GROUP, 64);
const COLUMN_END: usize = COLUMN + 4 * GROUP;

/** Adding 2^23 to a smaller whole f32, or 2^52 to an f64, leaves it in the low bits: quicker than a cast. */
const FRACTION_BITS_32: i32 = 23;
const UNIT_32: f32 = 8388608;
const UNIT_64: f64 = 4503599627370496;

/** Fills COLUMN. True if a position is not finite. */
export function quantise32(source: usize, stride: usize, axis: i32): bool {
  const high = f32x4.splat(f32(gridOf(axis, 0)));
  const low = f32x4.splat(f32(gridOf(axis, 1)));
  const scale = f32x4.splat(f32(gridOf(axis, 2)));
  const bits = bitsOf(axis);
  const top = i32x4.splat(topOf(bits));
  const topFloat = f32x4.splat(f32(topOf(bits)));
  const unit = f32x4.splat(UNIT_32);
  const zero = f32x4.splat(0);
  let faults = zero;
  let from = source;
  let at = COLUMN;
  do {
    const values = loadWords(from, stride);
    faults = v128.or(faults, f32x4.sub(values, values));
    const cells = f32x4.mul(f32x4.sub(f32x4.sub(values, high), low), scale);
    if (bits > FRACTION_BITS_32) v128.store(at, i32x4.min_u(i32x4.trunc_sat_f32x4_u(cells), top));
    else v128.store(at, f32x4.add(f32x4.floor(f32x4.pmin(topFloat, f32x4.pmax(zero, cells))), unit));
    at += 16;
    from += 4 * stride;
  } while (at < COLUMN_END);
  return v128.any_true(faults);
}

function cells64(values: v128, zoom: v128, origin: v128, scale: v128, top: v128, unit: v128): v128 {
  const cells = f64x2.mul(f64x2.sub(f64x2.mul(values, zoom), origin), scale);
  return f64x2.add(f64x2.floor(f64x2.pmin(top, f64x2.pmax(f64x2.splat(0), cells))), unit);
}

/** Fills COLUMN. True if a position is not finite. */
export function quantise64(source: usize, stride: usize, axis: i32): bool {
  const zoom = f64x2.splat(gridOf(axis, 0));
  const origin = f64x2.splat(gridOf(axis, 1));
  const scale = f64x2.splat(gridOf(axis, 2));
  const top = f64x2.splat(f64(topOf(bitsOf(axis))));
  const unit = f64x2.splat(UNIT_64);
  let faults = f64x2.splat(0);
  let from = source;
  let at = COLUMN;
  do {
    const first = loadDoubles(from, stride);
    const second = loadDoubles(from + 2 * stride, stride);
    faults = v128.or(faults, v128.or(f64x2.sub(first, first), f64x2.sub(second, second)));
    const low = cells64(first, zoom, origin, scale, top, unit);
    const high = cells64(second, zoom, origin, scale, top, unit);
    v128.store(at, v128.shuffle<u32>(low, high, 0, 2, 4, 6));
    at += 16;
    from += 4 * stride;
  } while (at < COLUMN_END);
  return v128.any_true(faults);
}
