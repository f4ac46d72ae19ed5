// The gap between two f32 coordinates, times a power of two. With the origin scaled beforehand, that takes one
// instruction, as a plain subtraction does.

fn tree_originFor(origin: tree_Coordinate, scale: f32) -> tree_Coordinate {
  return vec2u(bitcast<u32>(tree_opaque(bitcast<f32>(origin.x) * scale)));
}

fn tree_gap(origin: tree_Coordinate, coordinate: tree_Coordinate, scale: f32) -> f32 {
  return fma(bitcast<f32>(coordinate.x), scale, -bitcast<f32>(origin.x));
}
