// Several levels a look-up. src/curve/tables.ts builds the table and describes its steps; the table is for
// one direction, so a pipeline uses one of the two functions.

@group(0) @binding(4) var<storage> table: array<u32, TABLE_SIZE>;

fn encodeCell(cell: Cell) -> Key {
  var key: Key;
  var state = 0u;
  for (var step = 0u; step < STEPS; step++) { // unroll
    const bits = STEP_BITS[step];
    const level = STEP_LEVELS[step];
    // The fields are joined where they stand, as far as a word allows, and then come down in one shift.
    const height = min(level, 32u - bits);
    var fields = 0u;
    for (var axis = 0u; axis < DIMS; axis++) { // unroll
      const mask = ((1u << FIELD_WIDTHS[step * DIMS + axis]) - 1u) << level;
      fields |= moved(cell[axis] & mask, level, height + FIELD_PLACES[step * DIMS + axis]);
    }
    let entry = table[STEP_BASES[step] + state + moved(fields, height, 0u)];
    let field = entry & ((1u << bits) - 1u);
    state = moved(entry ^ field, bits, STEP_BITS[min(step + 1u, STEPS - 1u)]);

    const word = STEP_KEY_SHIFTS[step] / 32u;
    const shift = STEP_KEY_SHIFTS[step] % 32u;
    key[word] |= moved(field, 0u, shift);
    if (shift + bits > 32u) {
      key[min(word + 1u, KEY_WORDS - 1u)] |= moved(field, 32u, shift);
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
    var field = moved(key[word], shift, 0u);
    if (shift + bits > 32u) {
      field |= moved(key[min(word + 1u, KEY_WORDS - 1u)], shift, 32u);
    }
    let entry = table[STEP_BASES[step] + state + (field & ((1u << bits) - 1u))];
    state = moved(entry & ~((1u << bits) - 1u), bits, STEP_BITS[min(step + 1u, STEPS - 1u)]);

    for (var axis = 0u; axis < DIMS; axis++) { // unroll
      const place = FIELD_PLACES[step * DIMS + axis];
      const mask = ((1u << FIELD_WIDTHS[step * DIMS + axis]) - 1u) << place;
      cell[axis] |= moved(entry & mask, place, STEP_LEVELS[step]);
    }
  }
  return cell;
}
