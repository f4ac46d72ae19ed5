// The functions that a user's shader calls.

// The key of a cell. Bits past an axis's width are ignored.
fn encode(cell: PublicCell) -> PublicKey {
  var masked = fromPublicCell(cell);
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    masked[axis] &= lowBits(BITS[axis]);
  }
  return toPublicKey(encodeCell(masked));
}

// The cell of a key. Bits past the key's width are ignored.
fn decode(key: PublicKey) -> PublicCell {
  var masked = fromPublicKey(key);
  masked[KEY_WORDS - 1u] &= TOP_WORD_MASK;
  return toPublicCell(decodeKey(masked));
}

// Where a key's coarse cell stands in a sorter's cell table of this level.
fn cellIndex(key: PublicKey, level: u32) -> u32 {
  return coarseIndex(fromPublicKey(key), level);
}
