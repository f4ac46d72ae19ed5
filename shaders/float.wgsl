// f32 work on the bits, since a compiler may assume there is no NaN and may flush denormals.

const SIGN_BIT = 0x80000000u;
const EXPONENT_BITS = 0x7f800000u;
const FRACTION_BITS = 0x007fffffu;
const IMPLICIT_BIT = 0x00800000u;

fn isFiniteBits(bits: u32) -> bool {
  return (bits & EXPONENT_BITS) != EXPONENT_BITS;
}

// An integer that orders as the float does, with -0 equal to 0.
fn ordered(bits: u32) -> u32 {
  return select(bits | SIGN_BIT, ~bits, bits > SIGN_BIT);
}

// The biased exponent. Denormals share that of the smallest normal numbers.
fn exponentField(bits: u32) -> i32 {
  return i32(max((bits & EXPONENT_BITS) >> 23u, 1u));
}

fn significand(bits: u32) -> u32 {
  return (bits & FRACTION_BITS) | select(IMPLICIT_BIT, 0u, (bits & EXPONENT_BITS) == 0u);
}

// value * 2^exponent, exactly, denormals included. A result below 2^-96 or above 2^75 only stays beyond
// that mark, which is too small to reach cell 1 or too large to be on the grid.
fn timesPowerOfTwo(bits: u32, exponent: i32) -> f32 {
  let field = clamp(exponentField(bits) - 23 + exponent, 127 - 120, 127 + 75);
  return f32(significand(bits)) * bitcast<f32>((bits & SIGN_BIT) | (u32(field) << 23u));
}
