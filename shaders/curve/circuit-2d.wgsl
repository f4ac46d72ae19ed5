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
  let lowHalf = ~cell[LOW_AXIS] & LEVEL_MASK;
  // With the state as (swap ^ flip) + flip·ω, a level maps it to factor · conjugate(state) + term.
  // Conjugating every other level leaves a linear recurrence, which a prefix scan solves.
  var factor = conjugateEvenLevels(vec2u(0xffffffffu, differ));
  var term = conjugateEvenLevels(vec2u(lowHalf & ~differ, lowHalf & differ));
  for (var doubling = 0u; doubling < LEVEL_DOUBLINGS; doubling++) { // unroll
    let reach = vec2u(1u << doubling);
    term ^= fieldProduct(factor, term >> reach);
    factor = fieldProduct(factor, factor >> reach);
  }
  let state = conjugateEvenLevels(term) >> vec2u(1u);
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
