// The K best ranks so far, where registers cannot hold them: a heap in memory, with the worst on top.

fn openList(row: u32) {}

fn closeList(row: u32) {}

fn worstOf(row: u32) -> Rank {
  return ~lists[row * params.k];
}

// Drops the top of a heap of `size` ranks and adds this one. It returns the turns that its loop took.
fn sink(row: u32, rank: Rank, size: u32) -> u32 {
  let top = row * params.k;
  var hole = 0u;
  var turns = 1u;
  for (; 2u * hole + 1u < size; turns++) {
    let left = 2u * hole + 1u;
    let right = min(left + 1u, size - 1u);
    let onLeft = ~lists[top + left];
    let onRight = ~lists[top + right];
    let goesRight = isBefore(onLeft, onRight);
    let worse = select(onLeft, onRight, goesRight);
    if (!isBefore(rank, worse)) {
      break;
    }
    lists[top + hole] = ~worse;
    hole = select(left, right, goesRight);
  }
  lists[top + hole] = ~rank;
  return turns;
}

fn insert(row: u32, rank: Rank) -> u32 {
  return sink(row, rank, params.k);
}
