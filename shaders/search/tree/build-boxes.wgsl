// Makes the boxes of one level. Each bounds a run of records: a leaf's points, or the corners of four boxes.

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  tree_open();
  let node = threadOf(id, groups);
  if ((tree_layout.finiteCount == 0u) | (node > (tree_layout.lastLeaf >> (2u * buildStep.level)))) {
    return;
  }
  var at = tree_pointAt(node * tree_LEAF);
  var records = min(tree_layout.finiteCount - node * tree_LEAF, tree_LEAF);
  if (buildStep.level > 0u) {
    let below = buildStep.level - 1u;
    at = tree_boxAt(below, 4u * node);
    records = 2u * min((tree_layout.lastLeaf >> (2u * below)) + 1u - 4u * node, 4u);
  }
  var low = tree_read(at);
  var high = low;
  for (var next = 1u; next < records; next++) {
    let record = tree_read(at + next * tree_RECORD);
    for (var axis = 0u; axis < tree_DIMS; axis++) { // unroll
      low.at[axis] = select(low.at[axis], record.at[axis], isBelow(record.at[axis], low.at[axis]));
      high.at[axis] = select(high.at[axis], record.at[axis], isBelow(high.at[axis], record.at[axis]));
    }
    low.index = min(low.index, record.index);
  }
  high.index = low.index;
  writeRecord(tree_boxAt(buildStep.level, node), low);
  writeRecord(tree_boxAt(buildStep.level, node) + tree_RECORD, high);
}
