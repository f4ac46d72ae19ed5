// How near a point or a box is to a query. src/search/gpu/records.ts writes the records.

// Four axes: their f32, and for f64 the 29 bits that follow each.
alias Block = array<vec4u, WORDS>;
// The last block ends with an input index.
alias Point = array<Block, BLOCKS>;
// The minima, with the lowest index in the box; then the maxima.
alias Box = array<Point, 2>;

@group(0) @binding(2) var<storage> points: array<Point>;
@group(0) @binding(3) var<storage> boxes: array<Box>;
@group(0) @binding(4) var<storage> queries: array<Point>;

// Only one block stays in registers, so that many dimensions take no more of them than few. The loops over the
// others start at `params.zero`, which keeps a compiler from unrolling them.
struct Query {
  row: u32,
  last: Block,
}

const LAST_BLOCK = BLOCKS - 1u;
const IS_AXIS = vec4u(0u, 1u, 2u, 3u) < vec4u(DIMS % 4u);

// Hides values from the compiler, which may otherwise regroup the arithmetic around them.
fn kept(values: vec4f) -> vec4f {
  return bitcast<vec4f>(bitcast<vec4u>(values) | vec4u(params.zero));
}

// An f64 as three f32 that share no bit, so that the parts of two near numbers subtract exactly.
fn partsOf(block: Block) -> array<vec4f, 3> {
  let unit = bitcast<vec4f>(block[0] & vec4u(SIGN_BIT | EXPONENT_BITS));
  let rest = block[WORDS - 1u];
  let middle = vec4f(rest >> vec4u(15u)) * (unit * 0x1p-37f);
  return array(bitcast<vec4f>(block[0]), middle, vec4f(rest & vec4u(0x7fffu)) * (unit * 0x1p-52f));
}

fn gapsOf(block: Block, origin: Block) -> vec4f {
  if (WORDS == 1u) {
    return bitcast<vec4f>(block[0]) - bitcast<vec4f>(origin[0]);
  }
  let parts = partsOf(block);
  let others = partsOf(origin);
  return kept(kept(parts[0] - others[0]) + kept(parts[1] - others[1])) + kept(parts[2] - others[2]);
}

fn gapsToBox(low: Block, high: Block, origin: Block) -> vec4f {
  return max(max(gapsOf(low, origin), -gapsOf(high, origin)), vec4f());
}

// A sum of squares that neither overflows nor vanishes: `value` is in units of the largest gap's power of two.
struct Sum {
  value: f32,
  exponent: u32,
}

fn added(sum: Sum, gaps: vec4f) -> Sum {
  let sizes = abs(gaps);
  let exponent = max(sum.exponent, bitcast<u32>(max(max(sizes.x, sizes.y), max(sizes.z, sizes.w))) & EXPONENT_BITS);
  let toUnit = bitcast<f32>((254u << 23u) - exponent);
  let shrink = bitcast<f32>(sum.exponent) * toUnit;
  let scaled = gaps * toUnit;
  // In one fixed order, so that a box around one position ranks just as a point there does.
  let first = fma(scaled.x, scaled.x, sum.value * shrink * shrink);
  return Sum(fma(scaled.w, scaled.w, fma(scaled.z, scaled.z, fma(scaled.y, scaled.y, first))), exponent);
}

fn squareOf(sum: Sum) -> u32 {
  return select(bitcast<u32>(sum.value) + 2u * sum.exponent - (127u << 23u), 0u, sum.exponent == 0u);
}

fn rankOfPoint(place: u32, query: Query) -> Rank {
  let last = points[place][LAST_BLOCK];
  var sum = added(Sum(), select(vec4f(), gapsOf(last, query.last), IS_AXIS));
  if (BLOCKS > 1u) {
    for (var block = params.zero; block < LAST_BLOCK; block++) {
      sum = added(sum, gapsOf(points[place][block], queries[query.row][block]));
    }
  }
  return Rank(squareOf(sum), last[0].w);
}

// No point in the box ranks before this. The index lets a search pass over ties, such as coincident points.
fn rankOfBox(node: u32, query: Query) -> Rank {
  let last = boxes[node][0][LAST_BLOCK];
  var sum = added(Sum(), select(vec4f(), gapsToBox(last, boxes[node][1][LAST_BLOCK], query.last), IS_AXIS));
  if (BLOCKS > 1u) {
    for (var block = params.zero; block < LAST_BLOCK; block++) {
      sum = added(sum, gapsToBox(boxes[node][0][block], boxes[node][1][block], queries[query.row][block]));
    }
  }
  return Rank(select(squareOf(sum), NONE, last[0].w == NONE), last[0].w);
}
