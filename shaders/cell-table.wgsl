// Each coarse cell's start and end among the sorted keys. The table is cleared first, so an empty cell
// reads (0, 0). Invalid points, which sort last, are in no cell.

@group(0) @binding(1) var<storage> keys: array<u32>;
@group(0) @binding(2) var<storage> invalidCount: u32;
@group(0) @binding(3) var<storage, read_write> table: array<u32>;

fn cellAt(index: u32) -> u32 {
  var key: Key;
  for (var word = 0u; word < KEY_WORDS; word++) { // unroll
    // No table is large enough to need more than the top two words.
    if (word + 2u >= KEY_WORDS) {
      key[word] = keys[index * KEY_WORDS + word];
    }
  }
  return coarseIndex(key, CELL_LEVEL);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = threadOf(id, groups);
  let valid = pointCount() - invalidCount;
  if (index >= valid) {
    return;
  }
  let cell = cellAt(index);
  let before = cellAt(max(index, 1u) - 1u);
  if (cell != before) {
    table[2u * before + 1u] = index;
    table[2u * cell] = index;
  }
  if (index + 1u == valid) {
    table[2u * cell + 1u] = valid;
  }
}
