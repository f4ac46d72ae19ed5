// Sums of turns where DIMS is a power of two, so that the last carry just falls away.

// At each level, the sum of all the levels above it, bit by bit with the carries that each addition made.
fn sumOfLevelsAbove(turns: Turns) -> Turns {
  var sums: Turns;
  var carry = 0u;
  for (var bit = 0u; bit < DIGIT_DOUBLINGS; bit++) { // unroll
    sums[bit] = xorOfLevelsAbove(turns[bit] ^ carry);
    carry = (turns[bit] & carry) | ((turns[bit] ^ carry) & sums[bit]);
  }
  return sums;
}
