// The least that a user's shader does with a neighbour grid: it counts each point's neighbours.

@group(0) @binding(0) var<storage> points: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> found: array<u32>;

@compute @workgroup_size(128)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let index = grid_index(id.x);
  var near = grid_near(points[index].xyz);
  var count = 0u;
  while (grid_nextCell(&near)) {
    while (grid_nextPoint(&near)) {
      count++;
    }
  }
  found[index] = count;
}
