// Each point's or query's key, for the sort.

@group(0) @binding(3) var<storage, read_write> keys: array<u32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = threadOf(id, groups);
  if (index >= pointCount()) {
    return;
  }
  tree_open();
  let point = inputAt(index);
  let key = tree_keyOf(point);
  for (var word = 0u; word < KEY_WORDS; word++) { // unroll
    keys[index * KEY_WORDS + word] = select(tree_NONE, key[word], tree_isFinite(point));
  }
}
