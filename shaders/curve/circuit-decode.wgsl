// Key to cell from 3D up, in logarithmic time. A level's turn and entry depend on its own digit alone, so
// the state at every level is a prefix sum of turns and a prefix XOR of rotated entries. The method is from
// "Hilbert curves in arbitrary dimensions, and 4D Hilbert curves in O(log(n))" (threadlocalmutex.com).
// One of the turns-*.wgsl files supplies `sumOfLevelsAbove`.

// A number modulo DIMS at each level: one plane for each of its bits.
alias Turns = array<u32, DIGIT_DOUBLINGS>;

// Rotates each level's corner left by that level's own amount: a barrel shifter.
fn rotateCorners(corners: Cell, by: Turns) -> Cell {
  var rotated = corners;
  for (var bit = 0u; bit < DIGIT_DOUBLINGS; bit++) { // unroll
    let before = rotated;
    for (var axis = 0u; axis < DIMS; axis++) { // unroll
      rotated[axis] ^= (before[axis] ^ before[(axis + DIMS - (1u << bit)) % DIMS]) & by[bit];
    }
  }
  return rotated;
}

fn decodeKey(key: Key) -> Cell {
  let digit = deinterleave(key);
  var code: Cell;
  var entry: Cell;
  var turns: Turns;
  var codeBelow = 0u;
  var digitBelow = 0u;
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    const isLast = axis == DIMS - 1u;
    code[axis] = digit[axis] ^ select(digit[(axis + 1u) % DIMS], 0u, isLast);
    // The turn is 2 more than the place of the code's lowest bit, which for code 0 counts as the last.
    let isLowest = ~codeBelow & select(code[axis], 0xffffffffu, isLast);
    for (var bit = 0u; bit < DIGIT_DOUBLINGS; bit++) { // unroll
      turns[bit] |= select(0u, isLowest, ((((axis + 2u) % DIMS) >> bit) & 1u) == 1u);
    }
    // The entry is code ^ (the digit's lowest bit | 1), and 0 for digit 0.
    entry[axis] = code[axis] ^ (digit[axis] & ~digitBelow);
    codeBelow |= code[axis];
    digitBelow |= digit[axis];
  }
  entry[0] = code[0] ^ digitBelow;

  let rotation = sumOfLevelsAbove(turns);
  let entries = rotateCorners(entry, rotation);
  let corners = rotateCorners(code, rotation);
  var cell: Cell;
  // An entry flips an even number of axes, so a corner has the parity of its code: the digit's low bit.
  // That gives the last axis without a scan.
  var parity = digit[0];
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    let corner = select(corners[axis] ^ xorOfLevelsAbove(entries[axis]), parity, axis == DIMS - 1u);
    parity ^= corner;
    cell[(axis + START_ROTATION) % DIMS] = corner;
  }
  return cell;
}
