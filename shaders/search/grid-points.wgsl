// A caller's points, for the two kernels that build a grid.

@group(0) @binding(1) var<storage> points: array<u32>;
// The count of points, and then each cell's start and end among the places. It is cleared first.
@group(0) @binding(2) var<storage, read_write> table: array<u32>;

// A point that is not finite sorts after every cell, and is in none.
const NO_CELL = 1u << KEY_BITS;

fn positionAt(index: u32) -> vec3u {
  var position = vec3u();
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    position[axis] = points[OFFSET + index * STRIDE + axis];
  }
  return position;
}
