// The circuits work on planes: words that hold one bit for each level, the top level highest.

const LEVEL_MASK = 0xffffffffu >> (32u - LEVELS);

// At each level, the XOR of all the levels above it: that of all levels, less this one and those below.
fn xorOfLevelsAbove(plane: u32) -> u32 {
  var sum = plane;
  for (var doubling = 0u; doubling < LEVEL_DOUBLINGS; doubling++) { // unroll
    sum ^= moved(sum, 0u, 1u << doubling);
  }
  return select(~sum, sum, (sum & (1u << (LEVELS - 1u))) == 0u) & LEVEL_MASK;
}
