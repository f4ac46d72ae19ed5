// Where a key's low word is all ones, whether its point is invalid. Nothing else is written, and a sort's
// first pass reads nothing else, so invalid points sort last at no cost to the others.
@group(0) @binding(5) var<storage, read_write> marks: array<u32>;

fn transform(point: Input, index: u32) -> Output {
  let key = keyOf(point);
  if (key[0] == LOW_WORD_MASK) {
    marks[index] = u32(isInvalid(point));
  }
  return key;
}
