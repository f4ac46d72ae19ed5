// The gap between two f64 coordinates, times a power of two. A coordinate is its value cut short to an f32, and the
// 29 bits that were cut. src/search/gpu/convert.ts writes them, and keeps them small enough to subtract.

fn tree_originFor(origin: tree_Coordinate, scale: f32) -> tree_Coordinate {
  return origin;
}

// Three f32 that share no bit, so that the parts of two near numbers subtract exactly.
fn tree_partsOf(coordinate: tree_Coordinate) -> vec3f {
  let unit = bitcast<f32>(coordinate.x & 0xff800000u);
  let middle = f32(coordinate.y >> 15u) * tree_opaque(unit * 0x1p-37f);
  let low = f32(coordinate.y & 0x7fffu) * tree_opaque(unit * 0x1p-52f);
  return vec3f(bitcast<f32>(coordinate.x), middle, low);
}

fn tree_gap(origin: tree_Coordinate, coordinate: tree_Coordinate, scale: f32) -> f32 {
  let gaps = tree_partsOf(coordinate) - tree_partsOf(origin);
  let upper = tree_opaque(tree_opaque(gaps.x) + tree_opaque(gaps.y));
  return tree_opaque((upper + tree_opaque(gaps.z)) * scale);
}
