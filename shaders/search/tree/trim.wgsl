// Brings outliers in close, so that the curve's cells stay fine. That changes no answer, since boxes are made from
// the points themselves.

struct tree_Trim {
  pivot: tree_Record,
  // The largest among the axes.
  spread: f32,
}

fn tree_readTrim() -> tree_Trim {
  var trim: tree_Trim;
  for (var axis = 0u; axis < tree_DIMS; axis++) { // unroll
    let sampled = tree_load(tree_PIVOTS_AT + axis);
    trim.pivot.at[axis] = sampled.xy;
    trim.spread = max(trim.spread, min(bitcast<f32>(sampled.z), 0x1p115f));
  }
  return trim;
}

// An outlier's gap from the pivot is wrapped into a band from 4 to 12 spreads. There it is clear of most points, and
// a distant site keeps its shape. A sample of one position tells no outlier from the rest.
fn tree_trimmed(gap: f32, spread: f32) -> f32 {
  let spreads = min(abs(gap) / max(spread, 0x1p-126f), 0x1p30f);
  let wrapped = sign(gap) * (4f + 8f * fract(spreads / 8f)) * spread;
  return select(gap, wrapped, (spread > 0f) & (spreads > f32(tree_OUTLIER_SPREADS)));
}
