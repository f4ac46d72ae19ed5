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
  isSorted: u32,
  runLength: u32,
}

// A pixel is one word: nearness above, so that the largest wins, and the point's run below. 0 is empty.
const RUN_BITS = 8u;
const GREY = RUNS;
const NEARNESS_STEPS = f32(1u << 22);

@group(0) @binding(0) var<uniform> scene: Scene;

// From the eye's axes to pixels, counted from the middle of the canvas.
fn onScreen(seen: vec3f) -> vec2f {
  return (seen.xy + scene.pan) * vec2f(1, -1) * scene.scale * EYE / (EYE - seen.z);
}
