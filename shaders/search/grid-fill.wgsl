// Copies the positions into sorted order, and notes where each entry's run starts and ends.

// The count of points, and then each entry's start and end among the places.
@group(0) @binding(2) var<storage, read_write> table: array<u32>;
@group(0) @binding(3) var<storage> keys: array<u32>;
@group(0) @binding(4) var<storage> order: array<u32>;
@group(0) @binding(5) var<storage, read_write> sorted: array<vec4u>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let place = threadOf(id, groups);
  if (place >= pointCount()) {
    return;
  }
  let last = pointCount() - 1u;
  let key = keys[place];
  let starts = (place == 0u) | (keys[max(place, 1u) - 1u] != key);
  let ends = (place == last) | (keys[min(place + 1u, last)] != key);
  let index = order[place];
  sorted[place] = vec4u(positionAt(index), index);
  if ((key == NO_CELL) | !(starts | ends)) {
    return;
  }
  // From the key, since the position might round to another cell here than it did there.
  // Not `Key(key)`: in 1D, where `Cell` is the same type, it makes naga define one HLSL function twice.
  var words: Key;
  words[0] = key;
  let decoded = decodeKey(words);
  var entry = vec3u();
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    entry[axis] = decoded[axis];
  }
  let slot = grid_slotOf(entry);
  if (starts) {
    table[2u * slot] = place;
  }
  if (ends) {
    table[2u * slot + 1u] = place + 1u;
  }
}
