// A kernel's points or queries, once they are sorted along the tree's curve.

@group(0) @binding(4) var<storage> keys: array<u32>;
@group(0) @binding(5) var<storage> order: array<u32>;

// What a leaf keeps of the key at this place.
fn topKeyAt(place: u32) -> vec4u {
  var top = vec4u();
  for (var word = 0u; word < tree_TOP_WORDS; word++) { // unroll
    top[word] = keys[(place + 1u) * KEY_WORDS - tree_TOP_WORDS + word];
  }
  return top;
}
