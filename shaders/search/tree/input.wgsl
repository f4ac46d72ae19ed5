// The points or the queries that a kernel is given. It only reads them, but WebGPU lets them share a buffer with an
// output only if both are declared writable.

@group(0) @binding(2) var<storage, read_write> input: array<u32>;

fn coordinateOf(index: u32, axis: u32) -> tree_Coordinate {
  let at = OFFSET + index * STRIDE + axis * tree_WORDS;
  var coordinate = vec2u(input[at]);
  if (tree_WORDS > 1u) {
    coordinate.y = input[at + 1u];
  }
  return coordinate;
}

fn inputAt(index: u32) -> tree_Record {
  var record: tree_Record;
  for (var axis = 0u; axis < tree_DIMS; axis++) { // unroll
    record.at[axis] = coordinateOf(index, axis);
  }
  record.index = index;
  return record;
}
