// Draws the points in their order. A compute pass, since WebGPU's own points are one pixel wide.
@group(0) @binding(1) var<storage, read_write> pixels: array<atomic<u32>>;
@group(0) @binding(2) var<storage> positions: array<u32>;
@group(0) @binding(3) var<storage> order: array<u32>;
// These three have a word for each point, in file order.
@group(0) @binding(4) var<storage> colours: array<u32>;
@group(0) @binding(5) var<storage> normals: array<u32>;
@group(0) @binding(6) var<storage> ranks: array<u32>;

const EXPONENT = 0x7f800000u;
// The cloud is in a sphere of radius 1, but for rounding and for points far from the rest.
const RADIUS = 1.01;
// Over the viewer's left shoulder.
const LAMP = normalize(vec3f(-0.55, 0.6, 0.58));

// A normal has no sign of its own, so the side that the eye sees is lit.
fn lightOn(index: u32) -> f32 {
  if (scene.hasNormals == 0) { return 1; }
  let normal = scene.turn * unpack4x8snorm(normals[index]).xyz;
  if (all(normal == vec3f(0))) { return 1; }
  return 0.5 + 0.62 * max(0, dot(select(-normal, normal, normal.z > 0), LAMP));
}

fn colourOf(place: u32, index: u32) -> u32 {
  if (f32(place) / f32(scene.count) > scene.share) { return GREY; }
  let run = place / scene.runLength;
  var colour = mix(ramp(f32(run) / f32(RUNS - 1)), vec3f(1), 0.11 * f32(run % 3));
  if (scene.hasColours != 0) { colour = unpack4x8unorm(colours[index]).rgb; }
  let bits = vec3u(round(saturate(lightOn(index) * colour) * vec3f(COLOUR_TOPS))) << COLOUR_SHIFTS;
  return max(bits.r | bits.g | bits.b, GREY + 1);
}

@compute @workgroup_size(128)
fn splat(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let place = id.x + 128 * groups.x * id.y;
  if (place >= scene.count) { return; }
  let index = select(place, order[place], scene.hasOrder != 0);
  if (scene.drawn < scene.count && ranks[index] >= scene.drawn) { return; }
  let at = scene.dims * index;
  let words = vec3u(positions[at], positions[at + 1], select(0, positions[at + 2], scene.dims == 3));
  if (any((words & vec3u(EXPONENT)) == vec3u(EXPONENT))) { return; }
  let position = bitcast<vec3f>(words);
  if (any(abs(position) > vec3f(RADIUS)) || length(position) > RADIUS) { return; }

  let seen = scene.turn * position;
  let corner = vec2i(round(onScreen(seen) + (vec2f(scene.size) - f32(scene.pointSize)) / 2));
  let start = max(corner, vec2i(0));
  let end = min(corner + i32(scene.pointSize), vec2i(scene.size));
  let word = ((1 + u32((seen.z + RADIUS) * NEARNESS_STEPS)) << COLOUR_BITS) | colourOf(place, index);
  for (var y = start.y; y < end.y; y++) {
    for (var x = start.x; x < end.x; x++) {
      atomicMax(&pixels[y * i32(scene.size.x) + x], word);
    }
  }
}
