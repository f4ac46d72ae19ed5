// One level a turn, for any number of axes. Z-order is the same walk with no state.

// The Gray code rank: the digit's bits at the `free` places, packed.
fn rankOf(digit: u32, free: u32) -> u32 {
  var rank = 0u;
  for (var rest = free; rest != 0u;) {
    let place = firstLeadingBit(rest);
    rank = (rank << 1u) | ((digit >> place) & 1u);
    rest ^= 1u << place;
  }
  return rank;
}

// The digit with this rank whose Gray code equals `pattern` outside the `free` places.
fn digitOfRank(rank: u32, free: u32, pattern: u32) -> u32 {
  var digit = 0u;
  var unread = countOneBits(free);
  for (var place = DIMS; place > 0u;) {
    place--;
    let isFree = (free >> place) & 1u;
    unread -= isFree;
    let fixedBit = (pattern >> place) ^ select(digit, 0u, MORTON);
    digit = (digit << 1u) | (select(fixedBit, rank >> unread, isFree == 1u) & 1u);
  }
  return digit;
}

fn encodeCell(cell: Cell) -> Key {
  var key: Key;
  var entry = 0u;
  var rotation = START_ROTATION;
  for (var level = LEVELS; level > 0u;) {
    level--;
    var corner = 0u;
    for (var axis = 0u; axis < DIMS; axis++) { // unroll
      corner |= ((cell[axis] >> level) & 1u) << axis;
    }
    let code = rotateRight(corner ^ entry, rotation, DIMS);
    let digit = select(inverseGray(code), corner, MORTON);
    if (COMPACT) {
      let free = rotateRight(activeAxes(level), rotation, DIMS);
      key = pushField(key, rankOf(digit, free), countOneBits(free));
    } else {
      key = pushField(key, digit, DIMS);
    }
    if (!MORTON) {
      entry = nextEntry(entry, rotation, digit, code, DIMS);
      rotation = nextRotation(rotation, code, DIMS);
    }
  }
  return key;
}

fn decodeKey(key: Key) -> Cell {
  var cell: Cell;
  var unread = alignToTop(key);
  var entry = 0u;
  var rotation = START_ROTATION;
  for (var level = LEVELS; level > 0u;) {
    level--;
    let free = select(lowBits(DIMS), rotateRight(activeAxes(level), rotation, DIMS), COMPACT);
    let width = select(DIMS, countOneBits(free), COMPACT);
    var digit = topField(unread, width);
    unread = pushField(unread, 0u, width);
    if (COMPACT) {
      digit = digitOfRank(digit, free, rotateRight(entry, rotation, DIMS));
    }
    let code = digit ^ (digit >> 1u);
    let corner = select(rotateLeft(code, rotation, DIMS) ^ entry, digit, MORTON);
    for (var axis = 0u; axis < DIMS; axis++) { // unroll
      cell[axis] |= ((corner >> axis) & 1u) << level;
    }
    if (!MORTON) {
      entry = nextEntry(entry, rotation, digit, code, DIMS);
      rotation = nextRotation(rotation, code, DIMS);
    }
  }
  return cell;
}
