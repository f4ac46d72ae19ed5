// A user's kernel: each point's mean distance to its nearest, with no rows stored.

@group(0) @binding(0) var<storage> points: array<f32>;
@group(0) @binding(1) var<storage, read_write> means: array<f32>;

@compute @workgroup_size(128)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= tree_count()) {
    return;
  }
  let me = tree_index(id.x);
  let found = tree_nearest(vec3f(points[3u * me], points[3u * me + 1u], points[3u * me + 2u]));
  var sum = 0f;
  for (var j = 0u; j < tree_K; j++) {
    sum += found.distance[j];
  }
  means[me] = sum / f32(tree_K);
}
