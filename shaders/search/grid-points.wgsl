// A caller's points, for the two kernels that build a grid.

// Never written, but they may share a buffer with the grid, and a dispatch must use one buffer in one way.
@group(0) @binding(1) var<storage, read_write> points: array<u32>;

// A point that is not finite sorts after every cell, and is in none.
const NO_CELL = 1u << KEY_BITS;

fn positionAt(index: u32) -> vec3u {
  var position = vec3u();
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    position[axis] = points[OFFSET + index * STRIDE + axis];
  }
  return position;
}
