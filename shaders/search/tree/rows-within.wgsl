// A collector of every point within the limit. Rows lie end to end, and it writes the entries that fall in a window
// on them. With a window of none, it only counts. In `indices`, the window comes after each row's cursor.

const tree_COLLECT_TURNS = 1u;

// The row's next entry, from the window's start. Before the window, it has wrapped below 0.
var<private> cursor: u32;

fn openRow(row: u32, isEmpty: bool) {
  cursor = indices[row];
}

fn tree_worst() -> tree_Rank {
  return tree_LAST;
}

fn tree_collect(rank: tree_Rank) {
  if (cursor < task.entries) {
    writeEntry(pointCount() + cursor, rank, true);
  }
  cursor++;
}

fn closeRow(row: u32, isFinal: bool) {
  indices[row] = cursor;
}
