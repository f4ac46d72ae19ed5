// Counts the keys of each workgroup by bin, into one row of `counts`.

@group(0) @binding(4) var<storage, read_write> counts: array<u32>;

var<workgroup> bins: array<atomic<u32>, ROW_SIZE>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let range = keysOfGroup(group.x);
  for (var index = range.x + thread; index < range.y; index += WORKGROUP_SIZE) {
    atomicAdd(&bins[binOf(wordsIn[index], index)], 1u);
  }
  workgroupBarrier();
  for (var bin = thread; bin < ROW_SIZE; bin += WORKGROUP_SIZE) {
    counts[group.x * ROW_SIZE + bin] = atomicLoad(&bins[bin]);
  }
}
