// Hilbert keys to Morton codes. The Z-order curve's functions have the prefix `morton_`.

alias Output = Key;

fn transform(key: Input, index: u32) -> Output {
  return morton_encodeCell(decodeKey(withinWidth(key)));
}
