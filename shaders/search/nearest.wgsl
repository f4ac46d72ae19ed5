// A thread walks a binary tree of boxes for one query, nearer child first. It stops when its budget is spent
// and goes on in the next dispatch, so that no data makes a dispatch long.

struct Walk {
  // The root is 1, and the children of n are 2n and 2n + 1. It is 0 before the start and NONE after the end.
  node: u32,
  // In place of a stack: bit n is set if the sibling of the node n levels up is still to be seen.
  trail: u32,
  // That of the node's box, or LAST once a leaf is read.
  rank: Rank,
}

@group(0) @binding(5) var<storage, read_write> walks: array<Walk>;
@group(0) @binding(6) var<storage, read_write> finished: atomic<u32>;

// What a point must rank before, to enter the list.
fn boundOf(row: u32) -> Rank {
  let worst = worstOf(row);
  return Rank(min(worst.x, params.limit), worst.y);
}

// Goes down to the nearer child, or from a node that is out of reach on to the next.
fn advance(last: Walk, query: Query, bound: Rank) -> Walk {
  let descends = isBefore(last.rank, bound);
  if (!descends & (last.trail == 0u)) {
    return Walk(NONE, 0u, LAST);
  }
  let levels = countTrailingZeros(last.trail);
  let node = select((last.node >> levels) ^ 1u, 2u * last.node, descends);
  let rank = rankOfBox(node, query);
  if (!descends) {
    return Walk(node, (last.trail >> levels) ^ 1u, rank);
  }
  let other = rankOfBox(node + 1u, query);
  let swaps = isBefore(other, rank);
  let returns = isBefore(select(other, rank, swaps), bound);
  return Walk(node + u32(swaps), 2u * last.trail + u32(returns), select(rank, other, swaps));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let row = threadOf(id, groups);
  if (row >= params.rows) {
    return;
  }
  var walk = walks[row];
  if (walk.node == NONE) {
    return;
  }
  if (walk.node == 0u) {
    // A point starts in its own leaf, and climbs.
    let isHome = params.home != NONE;
    walk.node = select(1u, params.firstLeaf + (params.home + row) / LEAF_SIZE, isHome);
    walk.trail = select(0u, params.firstLeaf - 1u, isHome);
  }
  let query = Query(row, queries[row][LAST_BLOCK]);
  openList(row);
  var bound = boundOf(row);

  var turns = 0u;
  while ((walk.node != NONE) & (turns < params.budget)) {
    // Threads wait here for each other, and then read their leaves together.
    while ((walk.node != NONE) & ((walk.node < params.firstLeaf) | !isBefore(walk.rank, bound))) {
      walk = advance(walk, query, bound);
      turns++;
      if (turns >= params.budget) {
        break;
      }
    }
    if ((walk.node >= params.firstLeaf) & isBefore(walk.rank, bound)) {
      let start = (walk.node - params.firstLeaf) * LEAF_SIZE;
      for (var place = start; place < min(start + LEAF_SIZE, params.pointCount); place++) {
        let rank = rankOfPoint(place, query);
        if (isBefore(rank, bound)) {
          turns += insert(row, rank);
          bound = boundOf(row);
        }
      }
      turns += LEAF_SIZE;
      walk.rank = LAST;
    }
  }

  closeList(row);
  walks[row] = walk;
  if (walk.node == NONE) {
    atomicAdd(&finished, 1u);
  }
}
