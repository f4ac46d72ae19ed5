// Keys as input. Bits past the key's width are reported, and ignored.

alias Input = Key;

fn prepare(inputs: ptr<function, array<Input, RECORDS>>) {}

fn withinWidth(key: Input) -> Input {
  var masked = key;
  masked[KEY_WORDS - 1u] &= TOP_WORD_MASK;
  return masked;
}

fn isInvalid(key: Input) -> bool {
  return (key[KEY_WORDS - 1u] & ~TOP_WORD_MASK) != 0u;
}
