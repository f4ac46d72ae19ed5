// The K best ranks so far, in order. Every index is a constant, so they stay in registers.

var<private> best: array<Rank, K>;

fn openList(row: u32) {
  for (var slot = 0u; slot < K; slot++) { // unroll
    best[slot] = ~lists[row * K + slot];
  }
}

fn closeList(row: u32) {
  for (var slot = 0u; slot < K; slot++) { // unroll
    lists[row * K + slot] = ~best[slot];
  }
}

fn worstOf(row: u32) -> Rank {
  return best[K - 1u];
}

// Puts a rank in place of the worst, and returns the turns of a loop that this took.
fn insert(row: u32, rank: Rank) -> u32 {
  var isAhead = true;
  for (var turn = 0u; turn < K; turn++) { // unroll
    const slot = K - 1u - turn;
    let former = best[max(slot, 1u) - 1u];
    let passes = (slot > 0u) & isBefore(rank, former);
    best[slot] = select(best[slot], select(rank, former, passes), isAhead);
    isAhead = passes;
  }
  return 0u;
}
