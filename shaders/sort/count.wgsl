// Counts the keys of each row by bin. `wordsToCount` comes from load.wgsl or pick.wgsl.

@group(0) @binding(5) var<storage, read_write> counts: array<u32>;

var<workgroup> bins: array<atomic<u32>, ROW_SIZE>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(
  @builtin(workgroup_id) id: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) thread: u32,
) {
  let group = groupOf(id, groups);
  let row = rowOf(group);
  if (row.start == row.end) {
    return;
  }
  for (var first = row.start + thread; first < row.end; first += TILE_SIZE) {
    let words = wordsToCount(first, row.end);
    let last = lastOnes(words, first, WORKGROUP_SIZE, row.end);
    for (var k = 0u; k < KEYS_PER_THREAD; k++) { // unroll
      // No key follows the last bin, so its count may take in the places past the end.
      atomicAdd(&bins[binOf(words[k], last, k)], 1u);
    }
  }
  workgroupBarrier();
  for (var bin = thread; bin < ROW_SIZE; bin += WORKGROUP_SIZE) {
    counts[group * ROW_SIZE + bin] = atomicLoad(&bins[bin]);
  }
}
