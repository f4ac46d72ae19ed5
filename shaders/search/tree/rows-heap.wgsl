// A collector of more ranks than registers hold: a heap in the row itself, with the worst on top.

// A heap of 1,024 has 11 levels.
const tree_COLLECT_TURNS = 11u;

var<private> heapAt: u32;

fn openRow(row: u32, isEmpty: bool) {
  heapAt = row * task.entries;
  for (var slot = 0u; isEmpty & (slot < task.entries); slot++) {
    writeEntry(heapAt + slot, tree_LAST, false);
  }
}

fn tree_worst() -> tree_Rank {
  return rankAt(heapAt);
}

// Drops the top of a heap of `size` ranks, and adds this one.
fn replaceTop(rank: tree_Rank, size: u32) {
  var hole = 0u;
  while (2u * hole + 1u < size) {
    let left = 2u * hole + 1u;
    let right = min(left + 1u, size - 1u);
    let onLeft = rankAt(heapAt + left);
    let onRight = rankAt(heapAt + right);
    let goesRight = tree_isBefore(onLeft, onRight);
    let worse = select(onLeft, onRight, goesRight);
    if (!tree_isBefore(rank, worse)) {
      break;
    }
    writeEntry(heapAt + hole, worse, false);
    hole = select(left, right, goesRight);
  }
  writeEntry(heapAt + hole, rank, false);
}

fn tree_collect(rank: tree_Rank) {
  replaceTop(rank, task.entries);
}

// A heapsort turns the final heap into a list, best first.
fn closeRow(row: u32, isFinal: bool) {
  for (var size = task.entries; isFinal & (size > 0u); size--) {
    let worst = tree_worst();
    replaceTop(rankAt(heapAt + size - 1u), size - 1u);
    writeEntry(heapAt + size - 1u, worst, true);
  }
}
