// Bit fields of a key of many words, least significant word first.

// The low `width` bits, for widths of 1 to 32.
fn lowBits(width: u32) -> u32 {
  return 0xffffffffu >> (32u - width);
}

// Shifts a value so that its bit `source` lands on bit `destination`, for constant places.
fn moved(value: u32, source: u32, destination: u32) -> u32 {
  if (destination >= source) {
    return value << (destination - source);
  }
  return value >> (source - destination);
}

// Shifts the key left by `width`, 1 to 32, and puts `field` in the gap. Moving the whole key keeps every
// index constant, and so the key in registers.
fn pushField(key: Key, field: u32, width: u32) -> Key {
  var pushed: Key;
  var carry = field;
  for (var word = 0u; word < KEY_WORDS; word++) { // unroll
    // Two shifts, since none may count to 32.
    pushed[word] = ((key[word] << (width - 1u)) << 1u) | carry;
    carry = key[word] >> (32u - width);
  }
  return pushed;
}

// Moves a key's top bit to the top of its words, where `topField` reads.
fn alignToTop(key: Key) -> Key {
  const spare = 32u * KEY_WORDS - KEY_BITS;
  if (spare == 0u) {
    return key;
  }
  return pushField(key, 0u, spare);
}

// For widths of 1 to 32.
fn topField(key: Key, width: u32) -> u32 {
  return key[KEY_WORDS - 1u] >> (32u - width);
}
