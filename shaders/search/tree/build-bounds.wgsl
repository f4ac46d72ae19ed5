// Counts the finite points, and finds how far they reach from the pivot once they are trimmed.

@group(0) @binding(1) var<storage, read_write> words: array<atomic<u32>>;

// For each axis the reach below and above, whose bits order as they do; and then the count.
var<workgroup> totals: array<atomic<u32>, 2u * tree_DIMS + 1u>;

fn tree_load(at: u32) -> vec4u {
  var vector: vec4u;
  for (var word = 0u; word < 4u; word++) { // unroll
    vector[word] = atomicLoad(&words[4u * at + word]);
  }
  return vector;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(
  @builtin(global_invocation_id) id: vec3u,
  @builtin(local_invocation_index) thread: u32,
  @builtin(num_workgroups) groups: vec3u,
) {
  // In place of `tree_open`, since the counts are not final yet.
  tree_layout.zero = tree_load(tree_PIVOTS_AT).w;
  let trim = tree_readTrim();
  var reach: array<vec2f, tree_DIMS>;
  var count = 0u;
  for (var index = id.x; index < pointCount(); index += groups.x * WORKGROUP_SIZE) {
    let point = inputAt(index);
    if (tree_isFinite(point)) {
      count++;
      for (var axis = 0u; axis < tree_DIMS; axis++) { // unroll
        let gap = tree_trimmed(tree_eighthsFrom(trim.pivot.at[axis], point.at[axis]), trim.spread);
        reach[axis] = max(reach[axis], vec2f(-gap, gap));
      }
    }
  }
  for (var axis = 0u; axis < tree_DIMS; axis++) { // unroll
    atomicMax(&totals[2u * axis], bitcast<u32>(reach[axis].x) & ~SIGN_BIT);
    atomicMax(&totals[2u * axis + 1u], bitcast<u32>(reach[axis].y) & ~SIGN_BIT);
  }
  atomicAdd(&totals[2u * tree_DIMS], count);
  workgroupBarrier();
  if (thread < 2u * tree_DIMS) {
    atomicMax(&words[4u * (tree_REACHES_AT + thread / 2u) + thread % 2u], atomicLoad(&totals[thread]));
  } else if (thread == 2u * tree_DIMS) {
    atomicAdd(&words[1], atomicLoad(&totals[thread]));
  }
}
