// The tree's buffer, in vec4u. src/search/gpu/tree-layout.ts works out the same sizes.
//
//   counts     the points, the finite points, and zero
//   pivots     one for each axis: the two words of its median, the spread between its quartiles, and zero
//   reaches    one for each axis: how far the curve's cube reaches below and above the pivot
//   points     a record each, in the curve's order, with those that are not finite last
//   boxes      two records each, its minima and its maxima, level by level from the leaves up
//   keys       one for each leaf: the top words of its last point's key
//
// There are no links. Leaf j holds the points from 16j on, and node j has the nodes from 4j on of the level below.

const tree_NONE = 0xffffffffu;
const tree_INFINITY = 0x7f800000u;
const tree_PIVOTS_AT = 1u;
const tree_REACHES_AT = tree_PIVOTS_AT + tree_DIMS;

// The first and the last word of a coordinate. An f32 has one.
alias tree_Coordinate = vec2u;

// In a box's records, `index` is the lowest input index in the box.
struct tree_Record {
  at: array<tree_Coordinate, tree_DIMS>,
  index: u32,
}

struct tree_Layout {
  finiteCount: u32,
  lastLeaf: u32,
  boxesAt: u32,
  // The groups of four boxes on all levels, but for each level's padding.
  groups: u32,
  keysAt: u32,
  // No compiler knows that it is 0.
  zero: u32,
}

var<private> tree_layout: tree_Layout;

fn tree_layOut(counts: vec4u) {
  let leaves = (counts.x + tree_LEAF - 1u) / tree_LEAF;
  let boxesAt = tree_POINTS_AT + leaves * tree_LEAF * tree_RECORD;
  let groups = leaves / 3u + 1u;
  let keysAt = boxesAt + (groups + 2u * tree_MAX_LEVELS) * 8u * tree_RECORD;
  tree_layout = tree_Layout(counts.y, (max(counts.y, 1u) - 1u) / tree_LEAF, boxesAt, groups, keysAt, counts.z);
}

// Comes before all that reads `tree_layout`.
fn tree_open() {
  tree_layOut(tree_load(0u));
}

fn tree_pointAt(place: u32) -> u32 {
  return tree_POINTS_AT + place * tree_RECORD;
}

// Each level takes three quarters of the room that is left, and two groups more to make up for rounding.
fn tree_boxAt(level: u32, node: u32) -> u32 {
  let before = tree_layout.groups - (tree_layout.groups >> (2u * level)) + 2u * level;
  return tree_layout.boxesAt + (4u * before + node) * 2u * tree_RECORD;
}

// A record is the words of its coordinates, and in its last word the index.
fn tree_read(at: u32) -> tree_Record {
  var vectors: array<vec4u, tree_RECORD>;
  for (var vector = 0u; vector < tree_RECORD; vector++) { // unroll
    vectors[vector] = tree_load(at + vector);
  }
  var record: tree_Record;
  for (var axis = 0u; axis < tree_DIMS; axis++) { // unroll
    const word = axis * tree_WORDS;
    record.at[axis] = vec2u(vectors[word / 4u][word % 4u], vectors[word / 4u][word % 4u + tree_WORDS - 1u]);
  }
  record.index = vectors[tree_RECORD - 1u].w;
  return record;
}

// The largest exponent among the coordinates, as it stands in an f32.
fn tree_exponentOf(record: tree_Record) -> u32 {
  var exponent = 0u;
  for (var axis = 0u; axis < tree_DIMS; axis++) { // unroll
    exponent = max(exponent, record.at[axis].x & tree_INFINITY);
  }
  return exponent;
}

// On the bits, since a compiler may assume that there is no NaN.
fn tree_isFinite(record: tree_Record) -> bool {
  return tree_exponentOf(record) != tree_INFINITY;
}

// Hides how a value was made. Fast math may otherwise regroup a product, so that a part of it overflows.
fn tree_opaque(value: f32) -> f32 {
  return bitcast<f32>(bitcast<u32>(value) | tree_layout.zero);
}

// Gaps are measured in eighths, so that none between two finite coordinates overflows.
const tree_EIGHTH = 0.125f;

fn tree_eighthsFrom(origin: tree_Coordinate, coordinate: tree_Coordinate) -> f32 {
  return tree_gap(tree_originFor(origin, tree_EIGHTH), coordinate, tree_EIGHTH);
}
