// What the count and the scatter of one radix pass share. A pass orders (word, index) pairs by one byte of
// the word. Each workgroup takes a run of whole tiles, and none waits on another.

// A 257th bin takes invalid points in the first pass. Their keys are the largest, so stability keeps them
// last from then on.
const LAST_BIN = 256u;
const TILE_SIZE = WORKGROUP_SIZE * KEYS_PER_THREAD;

@group(0) @binding(1) var<uniform> passNumber: u32;
@group(0) @binding(2) var<storage> wordsIn: array<u32>;
// In the first pass indices are implied, and this holds the marks of map/keys-to-sort.wgsl.
@group(0) @binding(3) var<storage> indicesIn: array<u32>;

// The first key of a workgroup, and the one after its last.
fn keysOfGroup(group: u32) -> vec2u {
  let count = pointCount();
  let tiles = (count + TILE_SIZE - 1u) / TILE_SIZE;
  let share = TILE_SIZE * ((tiles + params.sortGroups - 1u) / params.sortGroups);
  return min(vec2u(group, group + 1u) * share, vec2u(count));
}

fn binOf(word: u32, index: u32) -> u32 {
  if (passNumber == 0u && word == params.lowWordMask && indicesIn[index] != 0u) {
    return LAST_BIN;
  }
  return (word >> (8u * (passNumber % 4u))) & 0xffu;
}
