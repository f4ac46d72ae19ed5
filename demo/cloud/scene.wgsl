struct Scene {
  // From the cloud to the eye's right, up and back.
  turn: mat3x3f,
  size: vec2u,
  pan: vec2f,
  // Pixels to a unit, at the middle of the cloud.
  scale: f32,
  // Points past this share of the order are grey.
  share: f32,
  pointSize: u32,
  count: u32,
  dims: u32,
  runLength: u32,
  // Points of this rank in the order of detail, or a later one, are left out.
  drawn: u32,
  // Which of the optional arrays are bound.
  hasOrder: u32,
  hasColours: u32,
  hasNormals: u32,
}

// A pixel is one word: nearness above, so that the largest wins, and 5, 6 and 5 bits of colour below. 0 is empty.
const COLOUR_BITS = 16u;
const COLOUR_SHIFTS = vec3u(11, 5, 0);
const COLOUR_TOPS = vec3u(31, 63, 31);
// The colour that stands for a point past `share`.
const GREY = 0u;
const NEARNESS_STEPS = 32000.0;

@group(0) @binding(0) var<uniform> scene: Scene;

// From the eye's axes to pixels, counted from the middle of the canvas.
fn onScreen(seen: vec3f) -> vec2f {
  return (seen.xy + scene.pan) * vec2f(1, -1) * scene.scale * EYE / (EYE - seen.z);
}
