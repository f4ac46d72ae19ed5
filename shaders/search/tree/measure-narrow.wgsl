// Squared distances among points of few words. The query and each record are held whole in registers.

// The turns of loops that one sum takes.
const tree_SUM_TURNS = 0u;

alias tree_Origin = tree_Record;
alias tree_Fetched = tree_Record;

fn tree_originOf(query: tree_Query, scale: f32) -> tree_Origin {
  var origin: tree_Origin;
  for (var axis = 0u; axis < tree_DIMS; axis++) { // unroll
    origin.at[axis] = tree_originFor(query.point.at[axis], scale);
  }
  return origin;
}

fn tree_fetch(at: u32) -> tree_Fetched {
  return tree_read(at);
}

fn tree_sumOfSquares(gaps: array<f32, tree_DIMS>) -> u32 {
  var sum = gaps[0] * gaps[0];
  for (var axis = 0u; axis < tree_DIMS; axis++) { // unroll
    if (axis > 0u) {
      sum = fma(gaps[axis], gaps[axis], sum);
    }
  }
  return bitcast<u32>(sum);
}

fn tree_squareTo(point: tree_Fetched, scaled: tree_Scaled) -> u32 {
  var gaps: array<f32, tree_DIMS>;
  for (var axis = 0u; axis < tree_DIMS; axis++) { // unroll
    gaps[axis] = tree_gap(scaled.origin.at[axis], point.at[axis], scaled.scale);
  }
  return tree_sumOfSquares(gaps);
}

// To the points from `place` on.
fn tree_squaresOfBlock(place: u32, scaled: tree_Scaled) -> array<u32, tree_BLOCK> {
  var squares: array<u32, tree_BLOCK>;
  for (var lane = 0u; lane < tree_BLOCK; lane++) { // unroll
    squares[lane] = tree_squareTo(tree_fetch(tree_pointAt(place + lane)), scaled);
  }
  return squares;
}

fn tree_squareToBox(low: tree_Fetched, high: tree_Fetched, scaled: tree_Scaled) -> u32 {
  var gaps: array<f32, tree_DIMS>;
  for (var axis = 0u; axis < tree_DIMS; axis++) { // unroll
    let toLow = tree_gap(scaled.origin.at[axis], low.at[axis], scaled.scale);
    let toHigh = tree_gap(scaled.origin.at[axis], high.at[axis], scaled.scale);
    gaps[axis] = max(max(toLow, -toHigh), 0f);
  }
  return tree_sumOfSquares(gaps);
}

// The packed square of any distance, measured in the unit of its largest gap.
fn tree_packedSquareTo(point: tree_Fetched, query: tree_Query) -> u32 {
  var gaps: array<f32, tree_DIMS>;
  var largest = 0f;
  for (var axis = 0u; axis < tree_DIMS; axis++) { // unroll
    gaps[axis] = tree_eighthsFrom(query.point.at[axis], point.at[axis]);
    largest = max(largest, abs(gaps[axis]));
  }
  let exponent = bitcast<u32>(largest) & tree_INFINITY;
  for (var axis = 0u; axis < tree_DIMS; axis++) { // unroll
    gaps[axis] = tree_inUnitOf(gaps[axis], exponent);
  }
  return tree_packedFrom(tree_sumOfSquares(gaps), exponent);
}
