// Keys as input. Bits past the key's width are reported, and ignored.

alias Input = Key;

fn withinWidth(key: Input) -> Input {
  var masked = key;
  masked[KEY_WORDS - 1u] &= TOP_WORD_MASK;
  return masked;
}

fn needsCare(key: Input, output: Output) -> bool {
  return key[KEY_WORDS - 1u] > TOP_WORD_MASK;
}

fn takeCare(key: Input, output: Output, index: u32) -> Output {
  if (needsCare(key, output)) {
    reportFault(index);
  }
  return output;
}
