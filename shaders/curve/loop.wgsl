// One level a turn, for any number of axes. The curve's state in a cube is `entry`, the corner where it
// comes in, and `rotation`, how far the axes are turned. Z-order is the same walk with no state.

const DIGIT_MASK = 0xffffffffu >> (32u - DIMS);

fn rotateLeft(corner: u32, by: u32) -> u32 {
  return ((corner << by) | (corner >> (DIMS - by))) & DIGIT_MASK;
}

fn rotateRight(corner: u32, by: u32) -> u32 {
  return ((corner >> by) | (corner << (DIMS - by))) & DIGIT_MASK;
}

fn inverseGray(code: u32) -> u32 {
  var digit = code;
  for (var doubling = 0u; doubling < DIGIT_DOUBLINGS; doubling++) { // unroll
    digit ^= digit >> (1u << doubling);
  }
  return digit;
}

fn lowestBit(value: u32) -> u32 {
  return value & (0u - value);
}

// The continuous curve turns among the `free` places alone, which are those of the level's own axes.
fn nextEntry(entry: u32, rotation: u32, digit: u32, code: u32, free: u32) -> u32 {
  let places = select(0xffffffffu, free, CONTINUOUS);
  let flips = lowestBit(digit & places) | lowestBit(places);
  return entry ^ rotateLeft(select(code ^ flips, 0u, digit == 0u), rotation);
}

fn nextRotation(rotation: u32, code: u32, free: u32) -> u32 {
  // firstTrailingBit(0) is -1, so a code with no low bit skips no place.
  let skipped = 1u + firstTrailingBit(code & (DIGIT_MASK >> 1u));
  let turned = rotation + 1u + skipped + select(0u, firstTrailingBit(free >> skipped), CONTINUOUS);
  return select(turned, turned - DIMS, turned >= DIMS);
}

// The axes that have a bit at this level.
fn activeAxes(level: u32) -> u32 {
  var axes = 0u;
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    axes |= select(0u, 1u << axis, level < BITS[axis]);
  }
  return axes;
}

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
    let code = rotateRight(corner ^ entry, rotation);
    let digit = select(inverseGray(code), corner, MORTON);
    let free = select(DIGIT_MASK, rotateRight(activeAxes(level), rotation), COMPACT);
    if (COMPACT) {
      key = pushField(key, rankOf(digit, free), countOneBits(free));
    } else {
      key = pushField(key, digit, DIMS);
    }
    if (!MORTON) {
      entry = nextEntry(entry, rotation, digit, code, free);
      rotation = nextRotation(rotation, code, free);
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
    let free = select(DIGIT_MASK, rotateRight(activeAxes(level), rotation), COMPACT);
    let width = select(DIMS, countOneBits(free), COMPACT);
    var digit = topField(unread, width);
    unread = pushField(unread, 0u, width);
    if (COMPACT) {
      digit = digitOfRank(digit, free, rotateRight(entry, rotation));
    }
    let code = digit ^ (digit >> 1u);
    let corner = select(rotateLeft(code, rotation) ^ entry, digit, MORTON);
    for (var axis = 0u; axis < DIMS; axis++) { // unroll
      cell[axis] |= ((corner >> axis) & 1u) << level;
    }
    if (!MORTON) {
      entry = nextEntry(entry, rotation, digit, code, free);
      rotation = nextRotation(rotation, code, free);
    }
  }
  return cell;
}
