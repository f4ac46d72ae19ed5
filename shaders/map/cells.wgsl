// Points that are grid cells already. Where every axis has 32 bits no value is off the grid, so the host
// may add a word to each point, which is not 0 for an invalid one.

alias Input = array<u32, INPUT_WORDS>;

fn prepare(inputs: ptr<function, array<Input, RECORDS>>) {}

fn cellOf(point: Input) -> Cell {
  var cell: Cell;
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    cell[axis] = point[axis];
  }
  return cell;
}

fn isInvalid(point: Input) -> bool {
  var excess = select(0u, point[INPUT_WORDS - 1u], INPUT_WORDS > DIMS);
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    excess |= point[axis] & ~(0xffffffffu >> (32u - BITS[axis]));
  }
  return excess != 0u;
}
