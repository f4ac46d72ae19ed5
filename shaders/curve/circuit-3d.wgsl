// Key to cell in 3D, in logarithmic time: circuit-4d.wgsl with its turns summed modulo 3. A number modulo 3
// is two planes, set where it is 1 and where it is 2, so swapping them negates it.

fn addModulo3(a: vec2u, b: vec2u) -> vec2u {
  let change = (a.x | b.y) ^ (a.y | b.x);
  return (a | b).yx ^ vec2u(change);
}

// At each level, the sum of all the levels above it, found as in `xorOfLevelsAbove`.
fn sumOfLevelsAbove(turns: vec2u) -> vec2u {
  var sum = turns;
  for (var doubling = 0u; doubling < LEVEL_DOUBLINGS; doubling++) { // unroll
    sum = addModulo3(sum, sum * (1u << (1u << doubling)));
  }
  let total = select(vec2u(LEVEL_MASK), vec2u(), (sum & vec2u(1u << (LEVELS - 1u))) == vec2u());
  return addModulo3(total, sum.yx);
}

fn rotateCorners(corners: vec3u, by: vec2u) -> vec3u {
  return corners ^ ((corners ^ corners.zxy) & by.xxx) ^ ((corners ^ corners.yzx) & by.yyy);
}

fn decodeKey(key: Key) -> Cell {
  let digit = deinterleave(key);
  let code = digit ^ vec3u(digit.yz, 0u);
  // The turn is 2 or 0 where the code's lowest bit is 0 or 1, and else 1.
  let rotation = sumOfLevelsAbove(vec2u(~(code.x | code.y), code.x));

  let belowZ = digit.x | digit.y;
  let entries = rotateCorners(code ^ vec3u(belowZ | digit.z, digit.y & ~digit.x, digit.z & ~belowZ), rotation);
  let corner = rotateCorners(code, rotation).xy ^ vec2u(xorOfLevelsAbove(entries.x), xorOfLevelsAbove(entries.y));
  let cell = vec3u(corner, corner.x ^ corner.y ^ digit.x);
  return select(cell, cell.zxy, START_ROTATION == 1u);
}
