// Counts each point's neighbours, and the points that its search tests to find them.
@group(0) @binding(0) var<storage> points: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> counts: array<vec2u>;

@compute @workgroup_size(128)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= grid_count()) {
    return;
  }
  var count = vec2u();
  var near = grid_near(points[id.x].xyz);
  while (grid_nextCell(&near)) {
    count += vec2u(countOneBits(near.found), near.run.x - near.start);
  }
  counts[id.x] = count;
}
