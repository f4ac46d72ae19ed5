// The bounds of the finite f32 points, compared as integers so that denormals count.

@group(0) @binding(1) var<storage> points: array<u32>;
// The minima inverted, then the maxima, so that both grow from the zeros of a cleared buffer.
@group(0) @binding(2) var<storage, read_write> extremes: array<atomic<u32>, 2u * DIMS>;

var<workgroup> groupExtremes: array<atomic<u32>, 2u * DIMS>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(
  @builtin(global_invocation_id) id: vec3u,
  @builtin(local_invocation_index) thread: u32,
  @builtin(num_workgroups) groups: vec3u,
) {
  var own: array<u32, 2u * DIMS>;
  for (var index = id.x; index < pointCount(); index += groups.x * WORKGROUP_SIZE) {
    var point: array<u32, DIMS>;
    var finite = true;
    for (var axis = 0u; axis < DIMS; axis++) { // unroll
      point[axis] = points[OFFSET + index * STRIDE + axis];
      finite &= isFiniteBits(point[axis]);
    }
    if (finite) {
      for (var axis = 0u; axis < DIMS; axis++) { // unroll
        own[axis] = max(own[axis], ~ordered(point[axis]));
        own[DIMS + axis] = max(own[DIMS + axis], ordered(point[axis]));
      }
    }
  }
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    atomicMax(&groupExtremes[axis], own[axis]);
    atomicMax(&groupExtremes[DIMS + axis], own[DIMS + axis]);
  }
  workgroupBarrier();
  if (thread < 2u * DIMS) {
    atomicMax(&extremes[thread], atomicLoad(&groupExtremes[thread]));
  }
}
