// Turns each finished heap into a list, best first.

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let row = threadOf(id, groups);
  if (row >= params.rows) {
    return;
  }
  for (var size = params.k - 1u; size > 0u; size--) {
    let last = ~lists[row * params.k + size];
    lists[row * params.k + size] = ~worstOf(row);
    sink(row, last, size);
  }
}
