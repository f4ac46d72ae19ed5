// Shows each pixel's colour, darker by how far its neighbours stand before it, which draws outlines.
@group(0) @binding(1) var<storage> pixels: array<u32>;

@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
  return vec4f(4 * vec2f(vec2u(corner & 1, corner >> 1)) - 1, 0, 1);
}

fn wordAt(pixel: vec2i) -> u32 {
  let inside = vec2u(clamp(pixel, vec2i(0), vec2i(scene.size) - 1));
  return pixels[inside.y * scene.size.x + inside.x];
}

@fragment
fn shade(@builtin(position) position: vec4f) -> @location(0) vec4f {
  let pixel = vec2i(position.xy);
  let word = wordAt(pixel);
  if (word == 0) { return vec4f(0); }

  let reach = i32(scene.pointSize);
  let around = vec4u(
    wordAt(pixel + vec2i(reach, 0)), wordAt(pixel - vec2i(reach, 0)),
    wordAt(pixel + vec2i(0, reach)), wordAt(pixel - vec2i(0, reach)));
  let rises = vec4f((max(around, vec4u(word)) - word) >> vec4u(COLOUR_BITS)) / NEARNESS_STEPS;
  let slope = dot(rises, vec4f(1)) * scene.scale / f32(reach);
  // Without normals, this is all the relief there is.
  let light = 0.38 + 0.72 * exp(-select(0.16, 0.04, scene.hasNormals != 0) * slope);

  let isGrey = extractBits(word, 0, COLOUR_BITS) == GREY;
  let colour = vec3f((vec3u(word) >> COLOUR_SHIFTS) & COLOUR_TOPS) / vec3f(COLOUR_TOPS);
  return select(1.0, 0.45, isGrey) * vec4f(saturate(light * select(colour, vec3f(0.62), isGrey)), 1);
}
