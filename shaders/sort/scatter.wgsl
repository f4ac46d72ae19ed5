// Moves each pair to its place. A tile is ranked locally first, so that neighbouring threads read
// neighbouring words and write runs of them.

@group(0) @binding(4) var<storage> counts: array<u32>;
@group(0) @binding(5) var<storage, read_write> wordsOut: array<u32>;
@group(0) @binding(6) var<storage, read_write> indicesOut: array<u32>;

// Where the next key of each bin goes.
var<workgroup> cursors: array<u32, LAST_BIN + 1u>;

fn startCursors(group: u32, thread: u32) {
  let totals = params.sortGroups * ROW_SIZE;
  let own = group * ROW_SIZE;
  let bin = 2u * thread;
  let first = counts[totals + bin];
  let sums = scanThreads(thread, first + counts[totals + bin + 1u]);
  cursors[bin] = sums.x + counts[own + bin];
  cursors[bin + 1u] = sums.x + first + counts[own + bin + 1u];
  if (thread == 0u) {
    cursors[LAST_BIN] = sums.y + counts[own + LAST_BIN];
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let range = keysOfGroup(group.x);
  startCursors(group.x, thread);

  for (var tile = range.x; tile < range.y; tile += TILE_SIZE) {
    let size = min(range.y - tile, TILE_SIZE);

    // Places past the end go to the last bin, and so stay past the end.
    var words: array<u32, KEYS_PER_THREAD>;
    for (var k = 0u; k < KEYS_PER_THREAD; k++) {
      let place = k * WORKGROUP_SIZE + thread;
      let index = tile + min(place, size - 1u);
      words[k] = wordsIn[index];
      items[padded(place)] = (select(LAST_BIN, binOf(words[k], index), place < size) << BIN_SHIFT) | place;
    }
    workgroupBarrier();
    sortItems(thread);

    // The first item of each bin's run moves that cursor back by its own place, so that for all items of
    // the run, cursor + place is the destination.
    var sorted: array<u32, KEYS_PER_THREAD>;
    var runEnds = 0u;
    for (var k = 0u; k < KEYS_PER_THREAD; k++) {
      let place = k * WORKGROUP_SIZE + thread;
      sorted[k] = items[padded(place)];
      let bin = sorted[k] >> BIN_SHIFT;
      if (place == 0u || (items[padded(place - 1u)] >> BIN_SHIFT) != bin) {
        cursors[bin] -= place;
      }
      if (place == TILE_SIZE - 1u || (items[padded(place + 1u)] >> BIN_SHIFT) != bin) {
        runEnds |= 1u << k;
      }
    }
    workgroupBarrier();

    // `items` is free now, and carries first the words and then the indices to their sorted places.
    var destinations: array<u32, KEYS_PER_THREAD>;
    for (var k = 0u; k < KEYS_PER_THREAD; k++) {
      let place = k * WORKGROUP_SIZE + thread;
      destinations[k] = cursors[sorted[k] >> BIN_SHIFT] + place;
      items[place] = words[k];
    }
    workgroupBarrier();
    for (var k = 0u; k < KEYS_PER_THREAD; k++) {
      if (k * WORKGROUP_SIZE + thread < size) {
        wordsOut[destinations[k]] = items[sorted[k] & PLACE_MASK];
      }
      if ((runEnds & (1u << k)) != 0u) {
        cursors[sorted[k] >> BIN_SHIFT] = destinations[k] + 1u;
      }
    }
    workgroupBarrier();
    for (var k = 0u; k < KEYS_PER_THREAD; k++) {
      let place = k * WORKGROUP_SIZE + thread;
      var index = tile + place;
      if (passNumber > 0u && place < size) {
        index = indicesIn[index];
      }
      items[place] = index;
    }
    workgroupBarrier();
    for (var k = 0u; k < KEYS_PER_THREAD; k++) {
      if (k * WORKGROUP_SIZE + thread < size) {
        indicesOut[destinations[k]] = items[sorted[k] & PLACE_MASK];
      }
    }
    workgroupBarrier();
  }
}
