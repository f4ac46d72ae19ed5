// Several levels a look-up. src/curve/tables.ts builds the table and describes its steps; the table is for
// one direction, so a pipeline uses one of the two functions.

@group(0) @binding(7) var<storage> table: array<u32>;

fn encodeCell(cell: Cell) -> Key {
  var key: Key;
  var state = 0u;
  for (var step = 0u; step < STEPS; step++) { // unroll
    const bits = STEP_BITS[step];
    var index = state << bits;
    for (var axis = 0u; axis < DIMS; axis++) { // unroll
      const mask = (1u << FIELD_WIDTHS[step * DIMS + axis]) - 1u;
      index |= ((cell[axis] >> STEP_LEVELS[step]) & mask) << FIELD_PLACES[step * DIMS + axis];
    }
    let entry = table[STEP_BASES[step] + index];
    state = entry >> bits;
    let field = entry & ((1u << bits) - 1u);
    const word = STEP_KEY_SHIFTS[step] / 32u;
    const shift = STEP_KEY_SHIFTS[step] % 32u;
    key[word] |= field << shift;
    if (shift + bits > 32u) {
      key[min(word + 1u, KEY_WORDS - 1u)] |= field >> ((32u - shift) % 32u);
    }
  }
  return key;
}

fn decodeKey(key: Key) -> Cell {
  var cell: Cell;
  var state = 0u;
  for (var step = 0u; step < STEPS; step++) { // unroll
    const bits = STEP_BITS[step];
    const word = STEP_KEY_SHIFTS[step] / 32u;
    const shift = STEP_KEY_SHIFTS[step] % 32u;
    var field = key[word] >> shift;
    if (shift + bits > 32u) {
      field |= key[min(word + 1u, KEY_WORDS - 1u)] << ((32u - shift) % 32u);
    }
    let entry = table[STEP_BASES[step] + ((state << bits) | (field & ((1u << bits) - 1u)))];
    state = entry >> bits;
    for (var axis = 0u; axis < DIMS; axis++) { // unroll
      const mask = (1u << FIELD_WIDTHS[step * DIMS + axis]) - 1u;
      cell[axis] |= ((entry >> FIELD_PLACES[step * DIMS + axis]) & mask) << STEP_LEVELS[step];
    }
  }
  return cell;
}
