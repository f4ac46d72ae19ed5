// After passes over keys of several words: fetches each row's whole keys, a word to a thread. `wordsIn` is the
// output for them. `indicesIn` is the spare buffer, from which the indices may have to move to `order`.

@group(0) @binding(5) var<storage, read_write> order: array<u32>;
@group(0) @binding(6) var<storage, read_write> keys: array<u32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(
  @builtin(workgroup_id) id: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) thread: u32,
) {
  let row = rowOf(groupOf(id, groups));
  let end = row.end * KEY_WORDS;
  for (var first = row.start * KEY_WORDS + thread; first < end; first += 8u * WORKGROUP_SIZE) {
    var indices: array<u32, 8>;
    if (stage.endsOnSpare == 0u) {
      for (var k = 0u; k < 8u; k++) { // unroll
        indices[k] = order[min(first + k * WORKGROUP_SIZE, end - 1u) / KEY_WORDS];
      }
    } else {
      for (var k = 0u; k < 8u; k++) { // unroll
        indices[k] = indicesIn[min(first + k * WORKGROUP_SIZE, end - 1u) / KEY_WORDS];
      }
    }
    var words: array<u32, 8>;
    for (var k = 0u; k < 8u; k++) { // unroll
      words[k] = keys[indices[k] * KEY_WORDS + (first + k * WORKGROUP_SIZE) % KEY_WORDS];
    }
    for (var k = 0u; k < 8u; k++) { // unroll
      let at = first + k * WORKGROUP_SIZE;
      if (at < end) {
        wordsIn[at] = words[k];
        if (stage.endsOnSpare != 0u && at % KEY_WORDS == 0u) {
          order[at / KEY_WORDS] = indices[k];
        }
      }
    }
  }
}
