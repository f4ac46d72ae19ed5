// Z-order on equal widths is the transpose alone.

fn encodeCell(cell: Cell) -> Key {
  return interleave(cell);
}

fn decodeKey(key: Key) -> Cell {
  return deinterleave(key);
}
