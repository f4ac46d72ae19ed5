// How near a point or a box is to a query.
//
// The squares of f32 gaps span twice the exponents of an f32. So a search measures in a unit of its own, a power of
// two that follows its bound. In that unit plain f32 arithmetic tells what is within the bound, whatever the data:
// what overflows is far outside it, and what underflows is far inside. measure-narrow.wgsl or measure-wide.wgsl
// sums the squares, and takes the axes in one order, so that a box around one position ranks just as a point there does.

// A squared distance and an index, ordered by the first and then the second. The square is in eighths, and packed
// like an f32 with no sign and nine bits of exponent. `packSquare` in src/search/gpu/task.ts packs the same.
alias tree_Rank = vec2u;

const tree_LAST = tree_Rank(tree_NONE);
// 2^-64. A smaller square may have lost a part to underflow.
const tree_LEAST_EXACT = 63u << 23u;

fn tree_isBefore(rank: tree_Rank, other: tree_Rank) -> bool {
  return (rank.x < other.x) | ((rank.x == other.x) & (rank.y < other.y));
}

struct tree_Query {
  // Its index is that of a point to leave out, or tree_NONE.
  point: tree_Record,
  // Its place in a kernel's input.
  row: u32,
  // The largest packed square that counts.
  limit: u32,
}

// A query and the square of its bound, in the search's unit. Squares in that unit are the bits of an f32.
struct tree_Scaled {
  origin: tree_Origin,
  scale: f32,
  bound: u32,
}

// What to add to a square in the search's unit, to pack it.
fn tree_toPacked(scale: f32) -> u32 {
  return (127u << 23u) - 2u * (bitcast<u32>(scale) - bitcast<u32>(tree_EIGHTH));
}

// `bound` is a packed square. It comes to about 2^100, unless the query itself would then overflow.
fn tree_scaledFor(query: tree_Query, bound: u32) -> tree_Scaled {
  let most = min(94, 255 - i32(tree_exponentOf(query.point) >> 23u));
  let isBounded = bound != tree_NONE;
  let power = bitcast<u32>(select(0, min(177 - i32(bound >> 24u), most), isBounded));
  var scaled: tree_Scaled;
  scaled.scale = bitcast<f32>(bitcast<u32>(tree_EIGHTH) + (power << 23u));
  scaled.origin = tree_originOf(query, scaled.scale);
  // A bound that is too small to be exact is widened.
  let moved = bitcast<u32>(max(bitcast<i32>(bound - tree_toPacked(scaled.scale)), i32(tree_LEAST_EXACT)));
  scaled.bound = select(bound, moved, isBounded & (bound != 0u));
  return scaled;
}

// In the search's unit. No point in the box ranks before it. The index lets a search pass over coincident points.
fn tree_rankOfBox(at: u32, scaled: tree_Scaled) -> tree_Rank {
  let low = tree_fetch(at);
  return tree_Rank(tree_squareToBox(low, tree_fetch(at + tree_RECORD), scaled), low.index);
}

// A gap in the unit of `exponent`, which is that of the largest gap, as it stands in an f32.
fn tree_inUnitOf(gap: f32, exponent: u32) -> f32 {
  return tree_opaque(gap * bitcast<f32>((254u << 23u) - exponent));
}

// Packs a sum of the squares of such gaps.
fn tree_packedFrom(square: u32, exponent: u32) -> u32 {
  return select(square + 2u * exponent - (127u << 23u), 0u, exponent == 0u);
}

fn tree_rankOfPoint(point: tree_Fetched, query: tree_Query, scaled: tree_Scaled) -> tree_Rank {
  let square = tree_squareTo(point, scaled);
  var packed = square + tree_toPacked(scaled.scale);
  // In ordinary data, only a point at the query itself.
  if (square - tree_LEAST_EXACT >= (254u << 23u) - tree_LEAST_EXACT) {
    packed = tree_packedSquareTo(point, query);
  }
  return tree_Rank(packed, point.index);
}

// The bits of a rank's distance as an f32, and at most `most`. Those of a missing entry are infinity's.
fn tree_distanceOf(rank: tree_Rank, most: u32) -> u32 {
  let root = sqrt(bitcast<f32>((rank.x & 0xffffffu) + (127u << 23u)));
  let bits = min(bitcast<u32>(root) + (((rank.x >> 24u) - 124u) << 23u), most);
  return select(select(bits, 0u, rank.x == 0u), tree_INFINITY, rank.y == tree_NONE);
}
