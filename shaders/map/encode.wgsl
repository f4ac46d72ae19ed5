// Points to keys. An invalid point gets the largest key.

alias Output = Key;

// For a sort: where a key's low word is all ones, whether its point is invalid. Nothing else is written,
// and the first pass reads nothing else, so invalid points sort last at no cost to the others.
@group(0) @binding(5) var<storage, read_write> marks: array<u32>;

fn transform(point: Input) -> Output {
  return encodeCell(cellOf(point));
}

fn needsCare(point: Input, key: Output) -> bool {
  return isInvalid(point) | (MARKS & (key[0] == LOW_WORD_MASK));
}

fn takeCare(point: Input, key: Output, index: u32) -> Output {
  let invalid = isInvalid(point);
  if (MARKS) {
    marks[index] = u32(invalid);
  }
  if (!invalid) {
    return key;
  }
  reportFault(index);
  var largest: Key;
  for (var word = 0u; word < KEY_WORDS; word++) { // unroll
    largest[word] = select(0xffffffffu, TOP_WORD_MASK, word == KEY_WORDS - 1u);
  }
  return largest;
}
