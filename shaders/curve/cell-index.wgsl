// The top bits of a key, which number its coarse cell `level` halvings below the whole grid: the index
// into a cell table of that level. They must be 32 at most.
fn coarseIndex(key: Key, level: u32) -> u32 {
  var width = 0u;
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    width += BITS[axis] - min(BITS[axis], LEVELS - level);
  }
  return select(topField(alignToTop(key), max(width, 1u)), 0u, width == 0u);
}
