// The one walk of every search. It reads the query's home leaf and then climbs, and from each ancestor goes down into
// the other children that are within the bound. What is kept is up to a collector, which supplies:
//
//   tree_worst()          the rank that a point must be before
//   tree_collect(rank)    takes such a point
//   tree_COLLECT_TURNS    the most turns of loops that this takes

struct tree_Walk {
  // In place of a stack: bit 4l + c is set if child c of the ancestor on level l + 1 is still to be seen.
  trail: vec2u,
  // The walk is at the node of `level` that is above this leaf. Leaves are level 0, and the end is tree_NONE.
  leaf: u32,
  level: u32,
  // The highest level that it has climbed to.
  top: u32,
}

// Which children of a node are within the bound, a bit each, and the nearest of those.
struct tree_Children {
  within: u32,
  nearest: u32,
}

fn tree_start(query: tree_Query, home: u32) -> tree_Walk {
  let hasWork = tree_isFinite(query.point) & (tree_layout.finiteCount > 0u);
  return tree_Walk(vec2u(), home, select(tree_NONE, 0u, hasWork), 0u);
}

fn tree_boundOf(query: tree_Query) -> tree_Rank {
  let worst = tree_worst();
  return tree_Rank(min(worst.x, query.limit), worst.y);
}

// Dawn spells countTrailingZeros out in twenty instructions.
fn tree_lowestBit(bits: u32) -> u32 {
  return countOneBits(~bits & (bits - 1u));
}

// Each child has a branch of its own, which also keeps a compiler from holding all four boxes in registers.
fn tree_childrenOf(walk: tree_Walk, scaled: tree_Scaled) -> tree_Children {
  let level = walk.level - 1u;
  let node = walk.leaf >> (2u * level);
  let first = node & ~3u;
  let last = min((tree_layout.lastLeaf >> (2u * level)) - first, 3u);
  let climbedFrom = u32(walk.level == walk.top) << (node & 3u);
  let at = tree_boxAt(level, first);
  let bound = tree_Rank(scaled.bound, tree_worst().y);
  var children = tree_Children(((2u << last) - 1u) ^ climbedFrom, 0u);
  var nearest = bound;
  for (var child = 0u; child < 4u; child++) { // unroll
    if ((children.within & (1u << child)) != 0u) {
      let rank = tree_rankOfBox(at + child * 2u * tree_RECORD, scaled);
      let isNearest = tree_isBefore(rank, nearest);
      nearest = select(nearest, rank, isNearest);
      children.nearest = select(children.nearest, child, isNearest);
      children.within ^= select(1u << child, 0u, tree_isBefore(rank, bound));
    }
  }
  return children;
}

fn tree_onTrail(bits: u32, first: u32) -> vec2u {
  let moved = bits << (first & 31u);
  return select(vec2u(0u, moved), vec2u(moved, 0u), first < 32u);
}

// Goes down to the nearest child, or else on to the lowest node on the trail, or else up.
fn tree_advance(walk: tree_Walk, children: tree_Children) -> tree_Walk {
  var next = walk;
  let below = 4u * (walk.level - 1u);
  next.trail |= tree_onTrail(children.within, below);
  if ((next.trail.x | next.trail.y) == 0u) {
    next.top++;
    next.level = select(next.top, tree_NONE, (tree_layout.lastLeaf >> (2u * walk.top)) == 0u);
  } else {
    let lowest = select(vec2u(next.trail.x, 0u), vec2u(next.trail.y, 32u), next.trail.x == 0u);
    let bit = select(tree_lowestBit(lowest.x) + lowest.y, below + children.nearest, children.within != 0u);
    next.trail ^= tree_onTrail(1u, bit);
    next.level = bit >> 2u;
    next.leaf = (((walk.leaf >> (2u * next.level)) & ~3u) | (bit & 3u)) << (2u * next.level);
  }
  return next;
}

// Which of a leaf's points are within the bound, a bit each. As with boxes, a branch for each block limits registers.
fn tree_pointsOf(leaf: u32, scaled: tree_Scaled) -> u32 {
  let count = min(tree_layout.finiteCount - leaf * tree_LEAF, tree_LEAF);
  let tested = select(count, 0u, scaled.bound == tree_NONE);
  var beyond = 0u;
  for (var first = 0u; first < tree_LEAF; first += tree_BLOCKS * tree_BLOCK) {
    for (var block = 0u; block < tree_BLOCKS; block++) { // unroll
      if (first + block * tree_BLOCK < tested) {
        let squares = tree_squaresOfBlock(leaf * tree_LEAF + first + block * tree_BLOCK, scaled);
        for (var lane = 0u; lane < tree_BLOCK; lane++) { // unroll
          beyond |= select(0u, 1u << (first + block * tree_BLOCK + lane), squares[lane] > scaled.bound);
        }
      }
    }
  }
  return ((1u << count) - 1u) & ~beyond;
}

// Offers a leaf's points to the collector, and returns the most turns of loops that this took. All are tested first,
// so that threads which run in step then collect their few together.
fn tree_readLeaf(leaf: u32, query: tree_Query, scaled: tree_Scaled) -> u32 {
  var within = tree_pointsOf(leaf, scaled);
  const testTurns = tree_LEAF / (tree_BLOCKS * tree_BLOCK) + tree_LEAF / tree_BLOCK * tree_SUM_TURNS;
  let turns = testTurns + countOneBits(within) * (3u * tree_SUM_TURNS + tree_COLLECT_TURNS);
  for (; within != 0u; within &= within - 1u) {
    let point = tree_fetch(tree_pointAt(leaf * tree_LEAF + tree_lowestBit(within)));
    let rank = tree_rankOfPoint(point, query, scaled);
    if (tree_isBefore(rank, tree_boundOf(query)) & (rank.y != query.point.index)) {
      tree_collect(rank);
    }
  }
  return turns;
}

// Walks on to the end, or until its loops have taken `budget` turns. A budget of tree_NONE never runs out.
fn tree_walk(start: tree_Walk, query: tree_Query, budget: u32) -> tree_Walk {
  var walk = start;
  var scaled = tree_scaledFor(query, tree_boundOf(query).x);
  var turns = 0u;
  while ((walk.level != tree_NONE) & (turns <= budget)) {
    if (walk.level == 0u) {
      turns += tree_readLeaf(walk.leaf, query, scaled);
      scaled = tree_scaledFor(query, tree_boundOf(query).x);
    }
    // Threads that run in step wait here for each other, and then read their leaves together.
    loop {
      var children = tree_Children();
      if (walk.level > 0u) {
        children = tree_childrenOf(walk, scaled);
      }
      walk = tree_advance(walk, children);
      turns += 1u + 4u * tree_SUM_TURNS;
      if ((walk.level == 0u) | (walk.level == tree_NONE) | (turns > budget)) {
        break;
      }
    }
  }
  return walk;
}

// Walks to the end, and returns whether it got there. llvmpipe ends all of a thread's loops after 65,535 turns, and
// its compiler does not know. From then on it gives each loop one turn, which a loop of two turns can tell.
fn tree_walkAll(query: tree_Query, home: u32) -> bool {
  tree_walk(tree_start(query, home), query, tree_NONE);
  var turns = 0u;
  while (turns < tree_layout.zero + 2u) {
    turns++;
  }
  return turns == 2u;
}
