// Morton codes to Hilbert keys. The Z-order curve's functions have the prefix `morton_`.

alias Output = Key;

fn transform(code: Input) -> Output {
  return encodeCell(morton_decodeKey(withinWidth(code)));
}
