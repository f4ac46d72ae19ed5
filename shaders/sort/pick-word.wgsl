// Before every fourth pass over keys of many words: the next word of each key, in the order so far. The
// passes then move one word and an index, whatever the key's width.

@group(0) @binding(1) var<uniform> passNumber: u32;
@group(0) @binding(2) var<storage> keys: array<u32>;
@group(0) @binding(3) var<storage> indices: array<u32>;
@group(0) @binding(4) var<storage, read_write> words: array<u32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let place = threadOf(id, groups);
  if (place >= pointCount()) {
    return;
  }
  var index = place;
  if (passNumber > 0u) {
    index = indices[place];
  }
  words[place] = keys[index * KEY_WORDS + passNumber / 4u];
}
