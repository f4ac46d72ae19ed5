// Copies the points into the curve's order, and notes each leaf's last key.

@group(0) @binding(4) var<storage> keys: array<u32>;
@group(0) @binding(5) var<storage> order: array<u32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let place = threadOf(id, groups);
  if (place >= pointCount()) {
    return;
  }
  tree_open();
  var point = inputAt(order[place]);
  point.index += buildStep.firstIndex;
  writeRecord(tree_pointAt(place), point);
  if ((place % tree_LEAF == tree_LEAF - 1u) | (place == pointCount() - 1u)) {
    var top = vec4u();
    for (var word = 0u; word < tree_TOP_WORDS; word++) { // unroll
      top[word] = keys[(place + 1u) * KEY_WORDS - tree_TOP_WORDS + word];
    }
    data[tree_layout.keysAt + place / tree_LEAF] = top;
  }
}
