// The continuous curve, one level a turn. Corners and the state are packed down to the level's own axes, which
// are the same for every point.

// Makes room in `(entry, rotation)` for those of `axes` that the level above lacked.
fn widened(state: vec2u, axesAbove: u32, axes: u32) -> vec2u {
  var wide = state;
  for (var rest = axes & ~axesAbove; rest != 0u; rest &= rest - 1u) {
    let rank = countOneBits(axes & ~rest & (rest - 1u));
    wide += vec2u(wide.x & (0xffffffffu << rank), u32(wide.y > rank));
  }
  return wide;
}

fn nextState(state: vec2u, digit: u32, code: u32, width: u32) -> vec2u {
  return vec2u(nextEntry(state.x, state.y, digit, code, width), nextRotation(state.y, code, width));
}

fn encodeCell(cell: Cell) -> Key {
  var key: Key;
  var state = vec2u(0u, 1u);
  var axesAbove = 1u << FIRST_AXIS;
  for (var level = LEVELS; level > 0u;) {
    level--;
    let axes = activeAxes(level);
    let width = countOneBits(axes);
    state = widened(state, axesAbove, axes);
    axesAbove = axes;
    var corner = 0u;
    for (var done = 0u; done < DIMS; done++) { // unroll
      const axis = DIMS - 1u - done;
      corner = (corner << u32(level < BITS[axis])) | ((cell[axis] >> level) & 1u);
    }
    let code = rotateRight(corner ^ state.x, state.y, width);
    let digit = inverseGray(code);
    key = pushField(key, digit, width);
    state = nextState(state, digit, code, width);
  }
  return key;
}

fn decodeKey(key: Key) -> Cell {
  var cell: Cell;
  var unread = alignToTop(key);
  var state = vec2u(0u, 1u);
  var axesAbove = 1u << FIRST_AXIS;
  for (var level = LEVELS; level > 0u;) {
    level--;
    let axes = activeAxes(level);
    let width = countOneBits(axes);
    state = widened(state, axesAbove, axes);
    axesAbove = axes;
    let digit = topField(unread, width);
    unread = pushField(unread, 0u, width);
    let code = digit ^ (digit >> 1u);
    var corner = rotateLeft(code, state.y, width) ^ state.x;
    for (var axis = 0u; axis < DIMS; axis++) { // unroll
      let isActive = u32(level < BITS[axis]);
      cell[axis] |= (corner & isActive) << level;
      corner >>= isActive;
    }
    state = nextState(state, digit, code, width);
  }
  return cell;
}
