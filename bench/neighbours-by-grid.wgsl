// Counts each particle's neighbours with the loop of createNeighbours.
@group(0) @binding(0) var<storage> points: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> counts: array<u32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let index = grid_index(id.x);
  var count = 0u;
  var near = grid_near(points[index].xyz);
  while (grid_nextCell(&near)) {
    while (grid_nextPoint(&near)) {
      count++;
    }
  }
  counts[index] = count;
}
