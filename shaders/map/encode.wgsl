// Points to keys. An invalid point gets the largest key.

alias Output = Key;

fn keyOf(point: Input) -> Key {
  var key = encodeCell(cellOf(point));
  let ones = select(0u, 0xffffffffu, isInvalid(point));
  for (var word = 0u; word < KEY_WORDS; word++) { // unroll
    key[word] |= ones & select(0xffffffffu, TOP_WORD_MASK, word == KEY_WORDS - 1u);
  }
  return key;
}
