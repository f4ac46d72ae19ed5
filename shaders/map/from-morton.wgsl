// Morton codes to Hilbert keys. The Z-order curve's functions have the prefix `morton_`.

alias Output = Key;

fn transform(code: Input, index: u32) -> Output {
  return encodeCell(morton_decodeKey(withinWidth(code)));
}
