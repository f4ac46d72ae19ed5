// The twelve edges of each run's box, as lines over the cloud.
@vertex
fn edge(
  @builtin(vertex_index) vertex: u32,
  @builtin(instance_index) run: u32,
  @location(0) low: vec3f,
  @location(1) high: vec3f,
) -> @builtin(position) vec4f {
  if (f32(run * scene.runLength) >= scene.share * f32(scene.count)) { return vec4f(0, 0, -1, 1); }
  // Eight vertices an axis: the corners, numbered with that axis as the lowest bit.
  let corner = (vec3u(vertex) >> ((vec3u(3, 4, 5) - vertex / 8) % 3)) & vec3u(1);
  let offset = onScreen(scene.turn * select(low, high, corner == vec3u(1)));
  return vec4f(offset * vec2f(2, -2) / vec2f(scene.size), 0, 1);
}

@fragment
fn ink() -> @location(0) vec4f {
  return vec4f(0.42, 0.45, 0.5, 1);
}
