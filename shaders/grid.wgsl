// From the bounds that bounds.wgsl found to the constants of quantise.wgsl, bit for bit as `axes32` in
// src/points/grid.ts. It divides in integers, since f32 division is not exactly rounded, and subtracts
// with rounding/exact.wgsl.

@group(0) @binding(0) var<storage, read_write> params: Params;
// Comes in as bounds.wgsl leaves it, and goes out as f32 minima, then maxima.
@group(0) @binding(1) var<storage, read_write> bounds: array<u32, 2u * DIMS>;

// A scale is packed like an f32 with no sign and nine bits of exponent, so it compares as an integer.
const SCALE_BIAS = 256;
const NO_SCALE = 0xffffffffu;

fn unordered(value: u32) -> u32 {
  return select(~value, value ^ SIGN_BIT, value >= SIGN_BIT);
}

// 2^47 / divisor, rounded up, for a divisor of 24 bits.
fn reciprocal(divisor: u32) -> u32 {
  var quotient = 0u;
  var remainder = IMPLICIT_BIT;
  for (var place = 0u; place <= 24u; place++) {
    let fits = remainder >= divisor;
    quotient = 2u * quotient + u32(fits);
    remainder = 2u * (remainder - select(0u, divisor, fits));
  }
  return quotient + u32(remainder != 0u);
}

// 2^bits / (high - low), rounded up.
fn scaleOf(low: u32, high: u32, bits: u32) -> u32 {
  if (low == high) {
    return NO_SCALE;
  }
  let zoom = 127 - max(exponentField(low), exponentField(high));
  let extent = bitcast<u32>(difference(timesPowerOfTwo(high, zoom), timesPowerOfTwo(low, zoom)));
  let exponent = i32(bits) - (exponentField(extent) - 127 - zoom) - 1;
  // A reciprocal of 2^24 carries into the exponent.
  return (u32(exponent + SCALE_BIAS) << 23u) + reciprocal((extent & FRACTION_BITS) | IMPLICIT_BIT) - IMPLICIT_BIT;
}

@compute @workgroup_size(1)
fn main() {
  let anyFinite = bounds[0] != 0u;
  var widths = BITS;
  var scales: array<u32, DIMS>;
  var smallest = NO_SCALE;
  for (var axis = 0u; axis < DIMS; axis++) {
    bounds[axis] = select(0u, unordered(~bounds[axis]), anyFinite);
    bounds[DIMS + axis] = select(0u, unordered(bounds[DIMS + axis]), anyFinite);
    scales[axis] = scaleOf(bounds[axis], bounds[DIMS + axis], widths[axis]);
    smallest = min(smallest, scales[axis]);
  }
  var extreme = false;
  for (var axis = 0u; axis < DIMS; axis++) {
    // Spelled out, since naga does not zero a variable anew on each turn of a loop.
    var grid = Axis();
    if (scales[axis] != NO_SCALE) {
      let scale = select(scales[axis], smallest, UNIFORM);
      let exponent = i32(scale >> 23u) - SCALE_BIAS;
      let toUnitSpan = exponent - i32(widths[axis]);
      grid.exponent = select(0, toUnitSpan, abs(toUnitSpan) > i32(PLAIN_EXPONENT));
      grid.high = timesPowerOfTwo(bounds[axis], grid.exponent);
      grid.scale = bitcast<f32>((u32(exponent - grid.exponent + 127) << 23u) | (scale & FRACTION_BITS));
    }
    params.axes[axis] = grid;
    extreme |= grid.exponent != 0;
  }
  params.extreme = u32(extreme);
}
