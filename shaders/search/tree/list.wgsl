// A collector of the K best ranks, in order. Every index is a constant, so they stay in registers.

const tree_COLLECT_TURNS = 1u;

var<private> tree_best: array<tree_Rank, tree_K>;

fn tree_clear() {
  for (var slot = 0u; slot < tree_K; slot++) { // unroll
    tree_best[slot] = tree_LAST;
  }
}

fn tree_worst() -> tree_Rank {
  return tree_best[tree_K - 1u];
}

fn tree_collect(rank: tree_Rank) {
  var isAhead = true;
  for (var turn = 0u; turn < tree_K; turn++) { // unroll
    const slot = tree_K - 1u - turn;
    let former = select(vec2u(), tree_best[max(slot, 1u) - 1u], slot > 0u);
    let passes = tree_isBefore(rank, former);
    let index = select(tree_best[slot].y, select(rank.y, former.y, passes), isAhead);
    tree_best[slot] = tree_Rank(max(former.x, min(rank.x, tree_best[slot].x)), index);
    isAhead = passes;
  }
}
