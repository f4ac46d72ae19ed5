// Draws the points in their order. A compute pass, since WebGPU's own points are one pixel wide.
@group(0) @binding(1) var<storage, read_write> pixels: array<atomic<u32>>;
@group(0) @binding(2) var<storage> positions: array<u32>;
@group(0) @binding(3) var<storage> order: array<u32>;

const EXPONENT = 0x7f800000u;

@compute @workgroup_size(128)
fn splat(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let place = id.x + 128 * groups.x * id.y;
  if (place >= scene.count) { return; }
  let at = scene.dims * select(place, order[place], scene.isSorted != 0);
  let words = vec3u(positions[at], positions[at + 1], select(0, positions[at + 2], scene.dims == 3));
  if (any((words & vec3u(EXPONENT)) == vec3u(EXPONENT))) { return; }

  let seen = scene.turn * bitcast<vec3f>(words);
  let corner = vec2i(round(onScreen(seen) + (vec2f(scene.size) - f32(scene.pointSize)) / 2));
  let share = f32(place) / f32(scene.count);
  let run = select(place / scene.runLength, GREY, share > scene.share);
  let word = (u32((seen.z + 2) * NEARNESS_STEPS) << RUN_BITS) | run;

  let start = max(corner, vec2i(0));
  let end = min(corner + i32(scene.pointSize), vec2i(scene.size));
  for (var y = start.y; y < end.y; y++) {
    for (var x = start.x; x < end.x; x++) {
      atomicMax(&pixels[y * i32(scene.size.x) + x], word);
    }
  }
}
