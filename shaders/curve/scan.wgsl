// The circuits work on planes: words that hold one bit for each level, the top level highest.

const LEVEL_MASK = 0xffffffffu >> (32u - LEVELS);

// At each level, the XOR of all the levels above it.
fn xorOfLevelsAbove(plane: u32) -> u32 {
  var sum = (plane & LEVEL_MASK) >> 1u;
  for (var doubling = 0u; doubling < LEVEL_DOUBLINGS; doubling++) { // unroll
    sum ^= sum >> (1u << doubling);
  }
  return sum;
}
