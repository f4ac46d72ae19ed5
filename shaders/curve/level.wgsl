// One level of Hamilton's curve on `width` axes. Its state in a cube is `entry`, the corner where it comes in,
// and `rotation`, how far the axes are turned: 0 to `width`.

// On 32 axes, a turn by 0 or 32 shifts both halves by 0.
fn rotateLeft(corner: u32, by: u32, width: u32) -> u32 {
  return ((corner << (by % 32u)) | (corner >> ((width - by) % 32u))) & lowBits(width);
}

fn rotateRight(corner: u32, by: u32, width: u32) -> u32 {
  return ((corner >> (by % 32u)) | (corner << ((width - by) % 32u))) & lowBits(width);
}

fn inverseGray(code: u32) -> u32 {
  var digit = code;
  for (var doubling = 0u; doubling < DIGIT_DOUBLINGS; doubling++) { // unroll
    digit ^= digit >> (1u << doubling);
  }
  return digit;
}

fn nextEntry(entry: u32, rotation: u32, digit: u32, code: u32, width: u32) -> u32 {
  let lowestBit = digit & (0u - digit);
  return entry ^ rotateLeft(select(code ^ (lowestBit | 1u), 0u, digit == 0u), rotation, width);
}

// It is never 0.
fn nextRotation(rotation: u32, code: u32, width: u32) -> u32 {
  // firstTrailingBit(0) is -1, so a code with no low bit turns by 1.
  let turned = rotation + 2u + firstTrailingBit(code & (lowBits(width) >> 1u));
  return select(turned, turned - width, turned > width);
}

// The axes that have a bit at this level.
fn activeAxes(level: u32) -> u32 {
  var axes = 0u;
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    axes |= select(0u, 1u << axis, level < BITS[axis]);
  }
  return axes;
}
