// Skilling's curve. It keeps no state: each level turns the finer bits of the cell itself.

// Mirrors the finer bits of the first axis if `other` is in its upper half, else swaps them with its own.
// Returns both axes, and is its own inverse.
fn turnFinerBits(first: u32, other: u32, level: u32) -> vec2u {
  let finer = (1u << level) - 1u;
  let change = select(vec2u((first ^ other) & finer), vec2u(finer, 0u), ((other >> level) & 1u) == 1u);
  return vec2u(first, other) ^ change;
}

fn encodeCell(cell: Cell) -> Key {
  var key: Key;
  var turned = cell;
  var parity = 0u;
  for (var level = LEVELS; level > 0u;) {
    level--;
    var digit = 0u;
    for (var axis = 0u; axis < DIMS; axis++) { // unroll
      // The key is the inverse Gray code of all the turned bits, axis 0 first.
      parity ^= (turned[axis] >> level) & 1u;
      digit = (digit << 1u) | parity;
      let pair = turnFinerBits(turned[0], turned[axis], level);
      turned[axis] = pair.y;
      turned[0] = pair.x;
    }
    key = pushField(key, digit, DIMS);
  }
  return key;
}

fn decodeKey(key: Key) -> Cell {
  var cell: Cell;
  var unread = alignToTop(key);
  var parity = 0u;
  for (var level = LEVELS; level > 0u;) {
    level--;
    let digit = topField(unread, DIMS);
    unread = pushField(unread, 0u, DIMS);
    let code = digit ^ (digit >> 1u) ^ (parity << (DIMS - 1u));
    parity = digit & 1u;
    for (var axis = 0u; axis < DIMS; axis++) { // unroll
      cell[axis] |= ((code >> (DIMS - 1u - axis)) & 1u) << level;
    }
  }
  for (var level = 1u; level < LEVELS; level++) {
    for (var undone = 0u; undone < DIMS; undone++) { // unroll
      const axis = DIMS - 1u - undone;
      let pair = turnFinerBits(cell[0], cell[axis], level);
      cell[axis] = pair.y;
      cell[0] = pair.x;
    }
  }
  return cell;
}
