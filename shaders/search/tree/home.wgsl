// The leaf at which a search starts: the first that reaches the query's key. The points there are near, so the
// search has a tight bound at once, and does about half the work of one that starts at the root. Among coincident
// points it finds the lowest indices first.
fn tree_homeOf(key: vec4u) -> u32 {
  var low = 0u;
  var high = tree_layout.lastLeaf;
  while (low < high) {
    let middle = (low + high) / 2u;
    let last = tree_load(tree_layout.keysAt + middle);
    var isBelow = false;
    for (var word = 0u; word < tree_TOP_WORDS; word++) { // unroll
      isBelow = (last[word] < key[word]) | ((last[word] == key[word]) & isBelow);
    }
    low = select(low, middle + 1u, isBelow);
    high = select(middle, high, isBelow);
  }
  return low;
}
