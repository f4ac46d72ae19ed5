// What measure-narrow.wgsl gives, for points of many words. They stay in memory, as does the query, and are read four
// axes at a time. So more dimensions take no more registers, and no longer to compile. The loops start at
// `tree_layout.zero`, which keeps a compiler from unrolling them.

const tree_SUM_TURNS = (tree_DIMS + 3u) / 4u;

// The query's row.
alias tree_Origin = u32;

struct tree_Fetched {
  at: u32,
  index: u32,
}

fn tree_originOf(query: tree_Query, scale: f32) -> tree_Origin {
  return query.row;
}

fn tree_fetch(at: u32) -> tree_Fetched {
  return tree_Fetched(at, tree_load(at + tree_RECORD - 1u).w);
}

alias FourAxes = array<tree_Coordinate, 4>;

// The query on the axes from `4 * turn` on.
fn originAt(row: u32, scale: f32, turn: u32) -> FourAxes {
  var origin: FourAxes;
  for (var lane = 0u; lane < 4u; lane++) { // unroll
    origin[lane] = tree_originFor(coordinateOf(row, min(4u * turn + lane, tree_DIMS - 1u)), scale);
  }
  return origin;
}

// The gaps on those axes, and 0 past the last.
fn gapsTo(record: tree_Fetched, origin: FourAxes, scale: f32, turn: u32) -> vec4f {
  var vectors: array<vec4u, tree_WORDS>;
  for (var vector = 0u; vector < tree_WORDS; vector++) { // unroll
    vectors[vector] = tree_load(record.at + turn * tree_WORDS + vector);
  }
  var gaps: vec4f;
  for (var lane = 0u; lane < 4u; lane++) { // unroll
    const word = lane * tree_WORDS;
    let coordinate = vec2u(vectors[word / 4u][word % 4u], vectors[word / 4u][word % 4u + tree_WORDS - 1u]);
    gaps[lane] = select(0f, tree_gap(origin[lane], coordinate, scale), 4u * turn + lane < tree_DIMS);
  }
  return gaps;
}

fn addSquares(sum: f32, gaps: vec4f) -> f32 {
  return fma(gaps.w, gaps.w, fma(gaps.z, gaps.z, fma(gaps.y, gaps.y, fma(gaps.x, gaps.x, sum))));
}

fn tree_squareTo(point: tree_Fetched, scaled: tree_Scaled) -> u32 {
  var sum = 0f;
  for (var turn = tree_layout.zero; turn < tree_SUM_TURNS; turn++) {
    sum = addSquares(sum, gapsTo(point, originAt(scaled.origin, scaled.scale, turn), scaled.scale, turn));
  }
  return bitcast<u32>(sum);
}

// A block's points share each load of the query.
fn tree_squaresOfBlock(place: u32, scaled: tree_Scaled) -> array<u32, tree_BLOCK> {
  var squares: array<u32, tree_BLOCK>;
  for (var turn = tree_layout.zero; turn < tree_SUM_TURNS; turn++) {
    let origin = originAt(scaled.origin, scaled.scale, turn);
    for (var lane = 0u; lane < tree_BLOCK; lane++) { // unroll
      let gaps = gapsTo(tree_fetch(tree_pointAt(place + lane)), origin, scaled.scale, turn);
      squares[lane] = bitcast<u32>(addSquares(bitcast<f32>(squares[lane]), gaps));
    }
  }
  return squares;
}

fn tree_squareToBox(low: tree_Fetched, high: tree_Fetched, scaled: tree_Scaled) -> u32 {
  var sum = 0f;
  for (var turn = tree_layout.zero; turn < tree_SUM_TURNS; turn++) {
    let origin = originAt(scaled.origin, scaled.scale, turn);
    let toLow = gapsTo(low, origin, scaled.scale, turn);
    let toHigh = gapsTo(high, origin, scaled.scale, turn);
    sum = addSquares(sum, max(max(toLow, -toHigh), vec4f()));
  }
  return bitcast<u32>(sum);
}

fn tree_packedSquareTo(point: tree_Fetched, query: tree_Query) -> u32 {
  var largest = vec4f();
  for (var turn = tree_layout.zero; turn < tree_SUM_TURNS; turn++) {
    largest = max(largest, abs(gapsTo(point, originAt(query.row, tree_EIGHTH, turn), tree_EIGHTH, turn)));
  }
  let exponent = bitcast<u32>(max(max(largest.x, largest.y), max(largest.z, largest.w))) & tree_INFINITY;
  var sum = 0f;
  for (var turn = tree_layout.zero; turn < tree_SUM_TURNS; turn++) {
    var gaps = gapsTo(point, originAt(query.row, tree_EIGHTH, turn), tree_EIGHTH, turn);
    for (var lane = 0u; lane < 4u; lane++) { // unroll
      gaps[lane] = tree_inUnitOf(gaps[lane], exponent);
    }
    sum = addSquares(sum, gaps);
  }
  return tree_packedFrom(bitcast<u32>(sum), exponent);
}
