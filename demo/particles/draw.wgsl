// A dart for each particle, coloured by its place in memory.
override SIDE: f32;
override COUNT: f32;
// Half a dart's length, in cells.
override SIZE: f32;

struct Corner {
  @builtin(position) position: vec4f,
  @location(0) colour: vec3f,
}

@vertex
fn dart(
  @location(0) particle: vec4f,
  @builtin(instance_index) place: u32,
  @builtin(vertex_index) corner: u32,
) -> Corner {
  var shape = array(vec2f(1, 0), vec2f(-1, 0.5), vec2f(-1, -0.5));
  let ahead = particle.zw / max(length(particle.zw), 1e-6);
  let position = particle.xy + SIZE * (mat2x2f(ahead, vec2f(-ahead.y, ahead.x)) * shape[corner]);
  return Corner(vec4f(2 * position / SIDE - 1, 0, 1), ramp(f32(place) / COUNT));
}

@fragment
fn fill(corner: Corner) -> @location(0) vec4f {
  return vec4f(corner.colour, 1);
}
