alias Output = Cell;

fn transform(key: Input, index: u32) -> Output {
  return decodeKey(withinWidth(key));
}
