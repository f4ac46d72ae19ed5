// A position's key on the tree's curve, which fills a cube around the trimmed points. A query outside is clamped.

fn tree_keyOf(point: tree_Record) -> tree_curve_Key {
  const side = f32(1u << tree_BITS);
  var extent = 0x1p-90f;
  for (var axis = 0u; axis < tree_DIMS; axis++) { // unroll
    let reach = bitcast<vec2f>(tree_load(tree_REACHES_AT + axis).xy);
    extent = max(extent, reach.x + reach.y);
  }
  let scale = side / min(extent, 0x1p126f);
  let trim = tree_readTrim();
  var cell: tree_curve_Cell;
  for (var axis = 0u; axis < tree_DIMS; axis++) { // unroll
    let reach = bitcast<vec2f>(tree_load(tree_REACHES_AT + axis).xy);
    let trimmed = tree_trimmed(tree_eighthsFrom(trim.pivot.at[axis], point.at[axis]), trim.spread);
    let gap = clamp(trimmed, -reach.x, reach.y);
    // The sum is of integers, since an f32 has its finest steps at the pivot, where most points are.
    cell[axis] = min(u32(i32(floor(gap * scale)) + i32(ceil(reach.x * scale))), (1u << tree_BITS) - 1u);
  }
  var key = tree_curve_encodeCell(cell);
  // The last key of all is kept for points that are not finite.
  key[0] &= ~1u;
  return key;
}
