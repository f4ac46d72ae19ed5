fn transform(point: Input, index: u32) -> Output {
  return keyOf(point);
}
