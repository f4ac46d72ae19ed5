// Where a key's top 32 bits are all ones, whether its point is invalid. Nothing else is written, and a sort's
// first pass reads nothing else, so invalid points sort last at no cost to the others.
@group(0) @binding(5) var<storage, read_write> marks: array<u32>;

fn transform(point: Input, index: u32) -> Output {
  const width = min(KEY_BITS, 32u);
  let key = keyOf(point);
  if (topField(alignToTop(key), width) == lowBits(width) && index < pointCount()) {
    marks[index] = u32(isInvalid(point));
  }
  return key;
}
