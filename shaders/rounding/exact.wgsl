// The same as native.wgsl on any device, since it works in integers. A denormal result becomes 0 and an
// overflow the largest float, neither of which changes a cell. It follows float.wgsl.

// The float nearest to digits / 2^31 * 2^(field - 127), ties to even. The lowest digit stands for all below it.
fn nearest(signBit: u32, field: i32, digits: u32) -> f32 {
  let shift = countLeadingZeros(digits | 1u);
  let aligned = digits << shift;
  let kept = aligned >> 8u;
  let rounded = kept + u32((aligned & 255u) + (kept & 1u) > 128u);
  // The implicit bit adds one to the field, and a carry out of the rounding one more.
  let below = field - i32(shift) - 1;
  let bits = min((u32(min(below, 254)) << 23u) + rounded, EXPONENT_BITS - 1u);
  return bitcast<f32>(select(signBit | bits, 0u, digits == 0u || below < 0));
}

fn difference(a: f32, b: f32) -> f32 {
  let terms = vec2(bitcast<u32>(a), bitcast<u32>(b) ^ SIGN_BIT);
  let bySize = select(terms, terms.yx, (terms.x << 1u) < (terms.y << 1u));
  let gap = u32(min(exponentField(bySize.x) - exponentField(bySize.y), 31));
  let large = significand(bySize.x) << 7u;
  let small = significand(bySize.y) << 7u;
  let addend = (small >> gap) | u32(((small >> gap) << gap) != small);
  let digits = select(large + addend, large - addend, (terms.x ^ terms.y) >= SIGN_BIT);
  return nearest(bySize.x & SIGN_BIT, exponentField(bySize.x) + 1, digits);
}

fn product(a: f32, b: f32) -> f32 {
  let factors = bitcast<vec2u>(vec2(a, b));
  // Long multiplication in digits of 12 bits.
  let whole = vec2(significand(factors.x), significand(factors.y));
  let high = whole / 4096u;
  let low = whole % 4096u;
  let bottom = low.x * low.y;
  let middle = dot(high, low.yx) + (bottom >> 12u);
  let digits = ((high.x * high.y) << 8u) + (middle >> 4u);
  let rest = (middle & 15u) | (bottom & 4095u);
  let field = exponentField(factors.x) + exponentField(factors.y) - 126;
  return nearest((factors.x ^ factors.y) & SIGN_BIT, field, digits | u32(rest != 0u));
}
