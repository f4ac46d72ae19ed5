// The two roundings that keys depend on, for a device whose own f32 arithmetic rounds to nearest even.

fn difference(a: f32, b: f32) -> f32 {
  return a - b;
}

fn product(a: f32, b: f32) -> f32 {
  return a * b;
}
