// What the kernels of a build share. src/search/gpu/tree-build.ts runs them, and writes the steps.

struct BuildStep {
  // Of the boxes to make.
  level: u32,
  // Is added to each point's index, where the tree holds a part of a larger cloud.
  firstIndex: u32,
}

@group(0) @binding(3) var<uniform> buildStep: BuildStep;

// On the bits, so that denormals count.
fn isBelow(coordinate: tree_Coordinate, other: tree_Coordinate) -> bool {
  let a = select(coordinate | vec2u(SIGN_BIT, 0u), ~coordinate, coordinate.x >= SIGN_BIT);
  let b = select(other | vec2u(SIGN_BIT, 0u), ~other, other.x >= SIGN_BIT);
  return (a.x < b.x) | ((tree_WORDS > 1u) & (a.x == b.x) & (a.y < b.y));
}

fn writeRecord(at: u32, record: tree_Record) {
  var vectors: array<vec4u, tree_RECORD>;
  for (var axis = 0u; axis < tree_DIMS; axis++) { // unroll
    const word = axis * tree_WORDS;
    vectors[word / 4u][word % 4u + tree_WORDS - 1u] = record.at[axis].y;
    vectors[word / 4u][word % 4u] = record.at[axis].x;
  }
  vectors[tree_RECORD - 1u].w = record.index;
  for (var vector = 0u; vector < tree_RECORD; vector++) { // unroll
    data[at + vector] = vectors[vector];
  }
}
