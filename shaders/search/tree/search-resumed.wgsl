// A search that stops when its budget is spent and goes on in the next dispatch, so that no data makes a dispatch
// long. In between, its collector keeps what it has in memory: it supplies `openRow` and `closeRow`.

// It is cleared for each tree.
struct Progress {
  finished: atomic<u32>,
  walks: array<tree_Walk>,
}

@group(0) @binding(8) var<storage, read_write> progress: Progress;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let place = threadOf(id, groups);
  if (place >= pointCount()) {
    return;
  }
  var walk = progress.walks[place];
  if (walk.level == tree_NONE) {
    return;
  }
  tree_open();
  let row = order[place];
  let query = queryOf(inputAt(row), row);
  let isNew = walk.top == 0u;
  if (isNew) {
    walk = tree_start(query, tree_homeOf(topKeyAt(place)));
  }
  openRow(row, isNew & (task.isFirstPart != 0u));
  walk = tree_walk(walk, query, task.budget);
  closeRow(row, (walk.level == tree_NONE) & (task.isLastPart != 0u));
  progress.walks[place] = walk;
  if (walk.level == tree_NONE) {
    atomicAdd(&progress.finished, 1u);
  }
}
