// pdep and pext for the mask of every DIMS-th bit, as mask-and-shift ladders, and the transposes made of
// them. On rung r of a ladder the bits stand in runs of 2^r. Both ladders shift up, since AMD's GPUs
// do that and the OR in one instruction.

// Spreads the low bits out to every DIMS-th place.
fn deposit(packed: u32) -> u32 {
  var value = packed & DEPOSIT_MASKS[LADDER_RUNGS];
  for (var descent = 0u; descent < LADDER_RUNGS; descent++) { // unroll
    const rung = LADDER_RUNGS - 1u - descent;
    value = (value | (value << ((DIMS - 1u) << rung))) & DEPOSIT_MASKS[rung];
  }
  return value;
}

// Packs every DIMS-th bit from bit 31 down into the top bits: the mirror image of `deposit`.
fn extract(spread: u32) -> u32 {
  var value = spread & EXTRACT_MASKS[0];
  for (var rung = 0u; rung < LADDER_RUNGS; rung++) { // unroll
    value = (value | (value << ((DIMS - 1u) << rung))) & EXTRACT_MASKS[rung + 1u];
  }
  return value;
}

// Bit `level` of plane `p` becomes bit `level * DIMS + p` of the key.
fn interleave(planes: Cell) -> Key {
  var key: Key;
  for (var word = 0u; word < KEY_WORDS; word++) { // unroll
    for (var plane = 0u; plane < DIMS; plane++) { // unroll
      const lowest = (32u * word + DIMS - 1u - plane) / DIMS;
      key[word] |= moved(deposit(moved(planes[plane], lowest, 0u)), 32u * word, lowest * DIMS + plane);
    }
  }
  return key;
}

fn deinterleave(key: Key) -> Cell {
  var planes: Cell;
  for (var word = 0u; word < KEY_WORDS; word++) { // unroll
    for (var plane = 0u; plane < DIMS; plane++) { // unroll
      const highest = min((32u * word + 31u - plane) / DIMS, LEVELS - 1u);
      const place = highest * DIMS + plane;
      // The last word may be too short to have a bit of every plane.
      if (place >= 32u * word) {
        planes[plane] |= moved(extract(moved(key[word], place % 32u, 31u)), 31u, highest);
      }
    }
  }
  return planes;
}
