// The functions that a user's shader calls.

struct tree_Found {
  // How many of the tree_K entries hold a point. The rest have the index 0xffffffff and an infinite distance.
  count: u32,
  index: array<u32, tree_K>,
  distance: array<f32, tree_K>,
  // The driver ended the search early, so `count` is 0.
  cutShort: bool,
}

// The number of points in the last `record`.
fn tree_count() -> u32 {
  return tree_load(0u).x;
}

// The input index of the point at a place below `count()`. Places run along the curve.
fn tree_index(place: u32) -> u32 {
  return tree_load(tree_pointAt(place) + tree_RECORD - 1u).w;
}

// The nearest points, nearest first. A position that is not finite has none.
fn tree_nearest(position: tree_Position) -> tree_Found {
  tree_open();
  tree_clear();
  let words = bitcast<vec4u>(tree_widen(position));
  var point: tree_Record;
  for (var axis = 0u; axis < tree_DIMS; axis++) { // unroll
    point.at[axis] = vec2u(words[axis]);
  }
  point.index = tree_NONE;
  let key = tree_keyOf(point);
  var top = vec4u();
  for (var word = 0u; word < tree_TOP_WORDS; word++) { // unroll
    top[word] = key[word];
  }
  var found: tree_Found;
  found.cutShort = !tree_walkAll(tree_Query(point, 0u, tree_NONE), tree_homeOf(top));
  for (var slot = 0u; slot < tree_K; slot++) { // unroll
    let rank = select(tree_best[slot], tree_LAST, found.cutShort);
    found.count += u32(rank.y != tree_NONE);
    found.index[slot] = rank.y;
    found.distance[slot] = bitcast<f32>(tree_distanceOf(rank, tree_INFINITY));
  }
  return found;
}
