// pdep and pext for the mask of every DIMS-th bit, as mask-and-shift ladders, and the transposes made of
// them. Rung r of a ladder has its bits in runs of 2^r, under LADDER_MASKS[r].

// Spreads the low bits out to every DIMS-th place.
fn deposit(packed: u32) -> u32 {
  var value = packed & LADDER_MASKS[LADDER_RUNGS];
  for (var descent = 0u; descent < LADDER_RUNGS; descent++) { // unroll
    const rung = LADDER_RUNGS - 1u - descent;
    value = (value | (value << ((DIMS - 1u) << rung))) & LADDER_MASKS[rung];
  }
  return value;
}

// Packs every DIMS-th bit into the low bits.
fn extract(spread: u32) -> u32 {
  var value = spread & LADDER_MASKS[0];
  for (var rung = 0u; rung < LADDER_RUNGS; rung++) { // unroll
    value = (value | (value >> ((DIMS - 1u) << rung))) & LADDER_MASKS[rung + 1u];
  }
  return value;
}

// Bit `level` of plane `p` becomes bit `level * DIMS + p` of the key.
fn interleave(planes: Cell) -> Key {
  var key: Key;
  for (var word = 0u; word < KEY_WORDS; word++) { // unroll
    for (var plane = 0u; plane < DIMS; plane++) { // unroll
      const level = (32u * word + DIMS - 1u - plane) / DIMS;
      key[word] |= deposit(planes[plane] >> level) << (level * DIMS + plane - 32u * word);
    }
  }
  return key;
}

fn deinterleave(key: Key) -> Cell {
  var planes: Cell;
  for (var word = 0u; word < KEY_WORDS; word++) { // unroll
    for (var plane = 0u; plane < DIMS; plane++) { // unroll
      const level = (32u * word + DIMS - 1u - plane) / DIMS;
      planes[plane] |= extract(key[word] >> (level * DIMS + plane - 32u * word)) << level;
    }
  }
  return planes;
}
