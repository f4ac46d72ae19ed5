// The 2D curve in logarithmic time, both ways. A square's state is two bits: its axes are swapped, and
// both are flipped. docs/algorithms.md derives the scans.

// The axis that the top digit's low and high Gray bit read.
const LOW_AXIS = START_ROTATION;
const HIGH_AXIS = 1u - START_ROTATION;
const EVEN_LEVELS = 0x55555555u;

// Multiplies in the field of four elements, at every level at once: a pair of planes is x + y·ω.
fn fieldProduct(a: vec2u, b: vec2u) -> vec2u {
  let units = a.x & b.x;
  return vec2u(units ^ (a.y & b.y), units ^ ((a.x ^ a.y) & (b.x ^ b.y)));
}

fn conjugateEvenLevels(value: vec2u) -> vec2u {
  return vec2u(value.x ^ (value.y & EVEN_LEVELS), value.y);
}

fn encodeCell(cell: Cell) -> Key {
  let differ = cell[0] ^ cell[1];
  // With the state as (swap ^ flip) + flip·ω, a level maps it to factor · conjugate(state) + term.
  // Conjugating every other level leaves a linear recurrence. Weighted by the product of the factors from
  // its own level down, the state is then a plain sum over the levels above.
  let factor = conjugateEvenLevels(vec2u(0xffffffffu, differ));
  var product = factor;
  for (var doubling = 0u; doubling < LEVEL_DOUBLINGS; doubling++) { // unroll
    const shift = 1u << (1u << doubling);
    // Below level 0, every factor is 1.
    product = fieldProduct(product, (product * shift) | vec2u(shift - 1u, 0u));
  }
  let term = fieldProduct(product, factor) & vec2u(~cell[LOW_AXIS]);
  let conjugateSum = vec2u(xorOfLevelsAbove(term.x ^ term.y), xorOfLevelsAbove(term.y));
  let state = conjugateEvenLevels(fieldProduct(product, conjugateSum));
  let high = cell[HIGH_AXIS] ^ state.y ^ ((state.x ^ state.y) & differ);
  return interleave(Cell(differ, high));
}

fn decodeKey(key: Key) -> Cell {
  let digits = deinterleave(key);
  // Digits 0 and 3 swap the axes below them, and 3 flips them too.
  let swap = xorOfLevelsAbove(~(digits.x ^ digits.y));
  let flip = xorOfLevelsAbove(digits.x & digits.y);
  var cell: Cell;
  cell[HIGH_AXIS] = digits.y ^ flip ^ (swap & digits.x);
  cell[LOW_AXIS] = cell[HIGH_AXIS] ^ digits.x;
  return cell;
}
