// Starts a build. One workgroup for each axis finds its median, which is the pivot, and its quartiles. They are those
// of the distinct values in a sample, since a depth camera's cloud may be mostly zeros.

var<workgroup> values: array<tree_Coordinate, WORKGROUP_SIZE>;
var<workgroup> isDistinct: array<bool, WORKGROUP_SIZE>;
var<workgroup> quartiles: array<tree_Coordinate, 3>;

// One point from each equal share of the input, at an irregular place, since a scan repeats itself line by line.
fn sampleOf(thread: u32, axis: u32) -> tree_Coordinate {
  let share = pointCount() / WORKGROUP_SIZE;
  let jitter = ((thread * 0x9e3779b1u) >> 7u) % max(share, 1u);
  let index = thread * share + min(thread, pointCount() % WORKGROUP_SIZE) + jitter;
  var value = vec2u(tree_INFINITY);
  if (index < pointCount()) {
    value = coordinateOf(index, axis);
  }
  return value;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let axis = group.x;
  let value = sampleOf(thread, axis);
  values[thread] = value;
  workgroupBarrier();

  var isFirst = isFiniteBits(value.x);
  for (var other = 0u; other < thread; other++) {
    isFirst &= any(values[other] != value);
  }
  isDistinct[thread] = isFirst;
  workgroupBarrier();

  var distinct = 0u;
  var below = 0u;
  for (var other = 0u; other < WORKGROUP_SIZE; other++) {
    distinct += u32(isDistinct[other]);
    below += u32(isDistinct[other] & isBelow(values[other], value));
  }
  for (var quartile = 0u; quartile < 3u; quartile++) { // unroll
    if (isFirst & (below == (quartile + 1u) * distinct / 4u)) {
      quartiles[quartile] = value;
    }
  }
  workgroupBarrier();

  if (thread == 0u) {
    let spread = tree_eighthsFrom(quartiles[0], quartiles[2]);
    data[tree_PIVOTS_AT + axis] = vec4u(quartiles[1], bitcast<u32>(spread), 0u);
    data[tree_REACHES_AT + axis] = vec4u();
    if (axis == 0u) {
      data[0] = vec4u(pointCount(), 0u, 0u, 0u);
    }
  }
}
