// Each query's home leaf. Queries are sorted by it, so that threads side by side walk the same nodes.

@group(0) @binding(3) var<storage, read_write> homes: array<u32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let row = threadOf(id, groups);
  if (row >= pointCount()) {
    return;
  }
  tree_open();
  homes[row] = tree_homeOf(tree_topOf(tree_keyOf(inputAt(row))));
}
