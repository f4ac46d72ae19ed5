// Key to cell in 4D, in logarithmic time. A level's turn and entry depend on its own digit alone, so the
// state at every level is a prefix sum of turns and a prefix XOR of rotated entries. The method is from
// "Hilbert curves in arbitrary dimensions, and 4D Hilbert curves in O(log(n))" (threadlocalmutex.com).

// Rotates each level's corner left by that level's own amount, given as two planes: a barrel shifter.
fn rotateCorners(corners: vec4u, byOne: u32, byTwo: u32) -> vec4u {
  let once = corners ^ ((corners ^ corners.wxyz) & vec4u(byOne));
  return once ^ ((once ^ once.zwxy) & vec4u(byTwo));
}

fn decodeKey(key: Key) -> Cell {
  let digit = deinterleave(key);
  let code = digit ^ vec4u(digit.yzw, 0u);

  // The turn is 2, 3 or 0 where the code's lowest bit is 0, 1 or 2, and else 1. Sum the turns modulo 4.
  let turnLow = ~code.x & (code.y | ~code.z);
  let byOne = xorOfLevelsAbove(turnLow);
  let byTwo = xorOfLevelsAbove((code.x | code.y) ^ (turnLow & byOne));

  // The entry is code ^ (the digit's lowest bit | 1), and 0 for digit 0.
  let belowZ = digit.x | digit.y;
  let belowW = belowZ | digit.z;
  let entry = code ^ vec4u(belowW | digit.w, digit.y & ~digit.x, digit.z & ~belowZ, digit.w & ~belowW);
  let entries = rotateCorners(entry, byOne, byTwo);
  let flips = vec3u(xorOfLevelsAbove(entries.x), xorOfLevelsAbove(entries.y), xorOfLevelsAbove(entries.z));

  // An entry flips an even number of axes, so a corner has the parity of its code: the digit's low bit.
  let corner = rotateCorners(code, byOne, byTwo).xyz ^ flips;
  let cell = vec4u(corner, corner.x ^ corner.y ^ corner.z ^ digit.x);
  return select(cell, cell.wxyz, START_ROTATION == 1u);
}
