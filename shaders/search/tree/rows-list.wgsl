// Keeps a list in its row between dispatches.

fn openRow(row: u32, isEmpty: bool) {
  tree_clear();
  if (!isEmpty) {
    for (var slot = 0u; slot < tree_K; slot++) { // unroll
      tree_best[slot] = rankAt(row * tree_K + slot);
    }
  }
}

fn closeRow(row: u32, isFinal: bool) {
  for (var slot = 0u; slot < tree_K; slot++) { // unroll
    writeEntry(row * tree_K + slot, tree_best[slot], isFinal);
  }
}
