// Sums of turns modulo 3. Of a turn's two planes, one is set where it is 1 and the other where it is 2.

fn addModulo3(a: vec2u, b: vec2u) -> vec2u {
  let change = (a.x | b.y) ^ (a.y | b.x);
  return (a | b).yx ^ vec2u(change);
}

// At each level, the sum of all the levels above it, found as in `xorOfLevelsAbove`.
fn sumOfLevelsAbove(turns: Turns) -> Turns {
  var sum = (vec2u(turns[0], turns[1]) & vec2u(LEVEL_MASK)) >> vec2u(1u);
  for (var doubling = 0u; doubling < LEVEL_DOUBLINGS; doubling++) { // unroll
    sum = addModulo3(sum, sum >> vec2u(1u << doubling));
  }
  return array(sum.x, sum.y);
}
