// The nearest of each query, in one dispatch with no read-back.

// The distance in every entry of a row that a driver has cut short.
const NAN = 0x7fc00000u;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let place = threadOf(id, groups);
  if (place >= select(pointCount(), tree_load(0u).x, task.isOwn != 0u)) {
    return;
  }
  tree_open();
  var point: tree_Record;
  var key: vec4u;
  if (task.isOwn != 0u) {
    point = tree_read(tree_pointAt(place));
    key = tree_load(tree_layout.keysAt + place / tree_LEAF);
  } else {
    point = inputAt(order[place]);
    key = topKeyAt(place);
  }
  let row = point.index;
  if (row >= pointCount()) {
    return;
  }
  tree_clear();
  let isWhole = tree_walkAll(queryOf(point, row), tree_homeOf(key));
  for (var slot = 0u; slot < tree_K; slot++) { // unroll
    writeEntry(row * tree_K + slot, select(tree_Rank(NAN, tree_NONE), tree_best[slot], isWhole), isWhole);
  }
}
