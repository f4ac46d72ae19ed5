alias Output = Cell;

fn transform(key: Input) -> Output {
  return decodeKey(withinWidth(key));
}
