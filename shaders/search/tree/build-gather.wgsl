// Copies the points into the curve's order, and notes each leaf's last key.

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let place = threadOf(id, groups);
  if (place >= pointCount()) {
    return;
  }
  tree_layOut(vec4u(pointCount(), 0u, 0u, 0u));
  var point = inputAt(order[place]);
  point.index += buildStep.firstIndex;
  writeRecord(tree_pointAt(place), point);
  if ((place % tree_LEAF == tree_LEAF - 1u) | (place == pointCount() - 1u)) {
    data[tree_layout.keysAt + place / tree_LEAF] = topKeyAt(place);
  }
}
