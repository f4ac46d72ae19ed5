// What the kernels of a search share. src/search/gpu/nearest.ts writes the parameters.

struct Search {
  rows: u32,
  k: u32,
  // The largest square of a distance that counts.
  limit: u32,
  // The turns of all loops that a thread may take in one dispatch.
  budget: u32,
  pointCount: u32,
  firstLeaf: u32,
  // Where the first query stands among the points, or NONE if the queries are not among them.
  home: u32,
  zero: u32,
}

@group(0) @binding(0) var<uniform> params: Search;
// k ranks for each query. They are inverted, so that a cleared buffer holds empty lists.
@group(0) @binding(1) var<storage, read_write> lists: array<Rank>;

// A squared distance and an index, ordered by the first and then the second. The square is packed like an
// f32 with no sign and nine bits of exponent, so that any f32 gap can be squared.
alias Rank = vec2u;

const NONE = 0xffffffffu;
const LAST = Rank(NONE);

fn isBefore(rank: Rank, other: Rank) -> bool {
  return (rank.x < other.x) | ((rank.x == other.x) & (rank.y < other.y));
}
