// How near a point or a box is to a query. src/search/gpu/records.ts writes the records.

// An input index, then the coordinates. A box has the lowest index inside it, its minima, and its maxima.
alias Point = array<vec4u, POINT_QUADS>;
alias Box = array<vec4u, BOX_QUADS>;

// Hides a value from the compiler, which may otherwise add the parts of a coordinate before it subtracts.
fn kept(value: f32) -> f32 {
  return bitcast<f32>(bitcast<u32>(value) | params.zero);
}

// An f64 is an f32 and 29 more bits. As three f32 that do not overlap, its parts subtract exactly.
fn partsOf(words: vec2u) -> vec3f {
  let unit = bitcast<f32>(words.x & (SIGN_BIT | EXPONENT_BITS));
  return vec3f(bitcast<f32>(words.x), f32(words.y >> 15u) * (unit * 0x1p-37f), f32(words.y & 0x7fffu) * (unit * 0x1p-52f));
}

fn gapOf(words: vec2u, origin: vec2u) -> f32 {
  if (COORDINATE_WORDS == 1u) {
    return bitcast<f32>(words.x) - bitcast<f32>(origin.x);
  }
  let gaps = partsOf(words) - partsOf(origin);
  return kept(kept(gaps.x) + kept(gaps.y)) + kept(gaps.z);
}

// Where registers are short, a zero that seems to change. It keeps a compiler from holding the query's parts.
fn veilOf(index: u32) -> u32 {
  return select(0u, index & params.zero, DIMS * COORDINATE_WORDS > 32u);
}

fn squareOf(gaps: array<f32, DIMS>) -> u32 {
  var largest = 0.0;
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    largest = max(largest, abs(gaps[axis]));
  }
  let exponent = bitcast<u32>(largest) & EXPONENT_BITS;
  let toUnit = bitcast<f32>((254u << 23u) - exponent);
  var sum = 0.0;
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    let gap = kept(gaps[axis] * toUnit);
    sum = fma(gap, gap, sum);
  }
  return select(bitcast<u32>(sum) + 2u * exponent - (127u << 23u), 0u, exponent == 0u);
}

fn rankOfPoint(point: Point, query: Point) -> Rank {
  var gaps: array<f32, DIMS>;
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    const first = 1u + axis * COORDINATE_WORDS;
    const last = first + COORDINATE_WORDS - 1u;
    let origin = vec2u(query[first / 4u][first % 4u], query[last / 4u][last % 4u]) ^ vec2u(veilOf(point[0].x));
    gaps[axis] = gapOf(vec2u(point[first / 4u][first % 4u], point[last / 4u][last % 4u]), origin);
  }
  return Rank(squareOf(gaps), point[0].x);
}

// No point in the box ranks before this. The index lets a search pass over ties, such as coincident points.
fn rankOfBox(box: Box, query: Point) -> Rank {
  var gaps: array<f32, DIMS>;
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    const first = 1u + axis * COORDINATE_WORDS;
    const last = first + COORDINATE_WORDS - 1u;
    const high = vec2u(first, last) + DIMS * COORDINATE_WORDS;
    let origin = vec2u(query[first / 4u][first % 4u], query[last / 4u][last % 4u]) ^ vec2u(veilOf(box[0].x));
    let below = gapOf(vec2u(box[first / 4u][first % 4u], box[last / 4u][last % 4u]), origin);
    let above = gapOf(vec2u(box[high.x / 4u][high.x % 4u], box[high.y / 4u][high.y % 4u]), origin);
    gaps[axis] = max(max(below, -above), 0.0);
  }
  return Rank(select(squareOf(gaps), NONE, box[0].x == NONE), box[0].x);
}
