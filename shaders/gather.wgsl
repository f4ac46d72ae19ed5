// destination[i] = source[order[i]] for records of VECTORS vectors, each of 1, 2 or 4 words. A thread moves one vector,
// so that writes are coalesced and the threads of one record read neighbouring addresses.
// A source that is larger than a binding takes a dispatch for each window of WINDOW records.

@group(0) @binding(1) var<storage> order: array<u32>;
@group(0) @binding(2) var<storage> source: array<Vector>;
@group(0) @binding(3) var<storage, read_write> destination: array<Vector>;
@group(0) @binding(4) var<uniform> windowNumber: u32;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let vector = threadOf(id, groups);
  if (vector / VECTORS >= pointCount()) {
    return;
  }
  // An entry before the window wraps round, to past it.
  let record = order[vector / VECTORS] - windowNumber * WINDOW;
  if (record < arrayLength(&source) / VECTORS) {
    destination[vector] = source[record * VECTORS + vector % VECTORS];
  }
}
