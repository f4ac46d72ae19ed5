// Moves each pair of a word and an index to its place. A tile is sorted in workgroup memory first, so that
// neighbouring threads write runs of neighbouring words. The longer loops are left for the driver to unroll: written
// out, they take FXC over twice as long, and `npm run hardware` shows the same machine code.

@group(0) @binding(5) var<storage> counts: array<u32>;
@group(0) @binding(6) var<storage, read_write> wordsOut: array<u32>;
@group(0) @binding(7) var<storage, read_write> indicesOut: array<u32>;

// For each bin, what to add to a place in the sorted tile to get the place in the output.
var<workgroup> offsets: array<u32, BINS>;
var<workgroup> lastBinStart: u32;
// If all of the row's keys are in one bin, the place after them in the output.
var<workgroup> endOfCopy: u32;

fn countsOf(row: u32, bin: u32) -> vec3u {
  let at = row * ROW_SIZE + min(bin, BINS);
  return vec3u(counts[at], counts[at + 1u], counts[at + 2u]);
}

// Where the row's first key goes in each of a thread's bins.
fn firstPlaces(group: u32, row: Row, thread: u32) -> vec3u {
  let above = countsOf(row.firstRow, 3u * thread);
  let totals = countsOf(row.endRow, 3u * thread) - above;
  let before = countsOf(group, 3u * thread) - above;
  let start = row.start - (group - row.firstRow) * rowKeys() + sumBefore(thread, totals.x + totals.y + totals.z);
  return start + before + vec3u(0u, totals.x, totals.x + totals.y);
}

// Such a row needs no ranking, in which its threads would all contend for one word.
fn copyRow(row: Row, thread: u32, offset: u32) {
  for (var first = row.start + thread; first < row.end; first += 4u * WORKGROUP_SIZE) {
    let places = first + vec4u(0, 1, 2, 3) * WORKGROUP_SIZE;
    let at = min(places, vec4u(row.end - 1u));
    let words = vec4u(wordsIn[at.x], wordsIn[at.y], wordsIn[at.z], wordsIn[at.w]);
    var indices = at;
    if (stage.isFirst == 0u) {
      indices = vec4u(indicesIn[at.x], indicesIn[at.y], indicesIn[at.z], indicesIn[at.w]);
    }
    for (var k = 0u; k < 4u; k++) { // unroll
      if (places[k] < row.end) {
        wordsOut[places[k] + offset] = words[k];
        indicesOut[places[k] + offset] = indices[k];
      }
    }
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(
  @builtin(workgroup_id) id: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) thread: u32,
) {
  let group = groupOf(id, groups);
  let row = rowOf(group);
  if (row.start == row.end) {
    return;
  }
  let binSizes = countsOf(group + 1u, 3u * thread) - countsOf(group, 3u * thread);
  var cursors = firstPlaces(group, row, thread);
  for (var k = 0u; k < 3u; k++) { // unroll
    if (binSizes[k] == row.end - row.start && 3u * thread + k < LAST_BIN) {
      endOfCopy = cursors[k] + binSizes[k];
    }
  }
  let copyEnd = workgroupUniformLoad(&endOfCopy);
  if (copyEnd != 0u) {
    copyRow(row, thread, copyEnd - row.end);
    return;
  }

  for (var tile = row.start; tile < row.end; tile += TILE_SIZE) {
    let size = row.end - tile;
    let own = thread / TEAM_SIZE * TEAM_SIZE * KEYS_PER_THREAD + thread % TEAM_SIZE;
    var words: Words;
    for (var k = 0u; k < KEYS_PER_THREAD; k++) { // unroll
      words[k] = wordsIn[tile + min(own + k * TEAM_SIZE, size - 1u)];
    }
    // Places past the end go to the last bin, and so stay past the end.
    let last = lastOnes(words, tile + own, TEAM_SIZE, row.end);
    var places: Words;
    for (var k = 0u; k < KEYS_PER_THREAD; k++) {
      places[k] = rankInTeam(thread, binOf(words[k], last, k));
    }
    workgroupBarrier();

    // Each mask makes way for the place of its team's first key in its bin.
    let hasBins = 3u * thread < BINS;
    var sizes: array<vec4u, 3>;
    if (hasBins) {
      for (var k = 0u; k < 3u; k++) { // unroll
        sizes[k] = teamCounts(3u * thread + k);
      }
    }
    var start = sumBefore(thread, dot(sizes[0] + sizes[1] + sizes[2], vec4u(1)));
    if (hasBins) {
      for (var k = 0u; k < 3u; k++) {
        let bin = 3u * thread + k;
        let offset = cursors[k] - start;
        offsets[bin] = offset;
        if (bin == LAST_BIN) {
          lastBinStart = start;
        }
        for (var team = 0u; team < 4u; team++) {
          atomicStore(&slots[team * BINS + bin], start);
          start += sizes[k][team];
        }
        cursors[k] = offset + start;
      }
    }
    workgroupBarrier();
    for (var k = 0u; k < KEYS_PER_THREAD; k++) { // unroll
      places[k] = (places[k] & 0xffffu) + atomicLoad(&slots[places[k] >> 16u]);
    }
    workgroupBarrier();
    for (var k = 0u; k < KEYS_PER_THREAD; k++) { // unroll
      atomicStore(&slots[places[k]], words[k]);
      words[k] = min(tile + own + k * TEAM_SIZE, row.end - 1u);
    }
    // The indices take the words' registers, and arrive while the words leave. Their places are worked out in
    // another way than the words' were, or a compiler would keep those through the ranking, at the cost of 4 waves.
    if (stage.isFirst == 0u) {
      for (var k = 0u; k < KEYS_PER_THREAD; k++) { // unroll
        words[k] = indicesIn[words[k]];
      }
    }
    workgroupBarrier();

    let validEnd = lastBinStart;
    var destinations: Words;
    for (var k = 0u; k < KEYS_PER_THREAD; k++) {
      let place = k * WORKGROUP_SIZE + thread;
      let word = atomicLoad(&slots[place]);
      destinations[k] = offsets[select(LAST_BIN, digitOf(word), place < validEnd)] + place;
      if (place < size) {
        wordsOut[destinations[k]] = word;
      }
    }
    workgroupBarrier();
    for (var k = 0u; k < KEYS_PER_THREAD; k++) { // unroll
      atomicStore(&slots[places[k]], words[k]);
    }
    workgroupBarrier();
    for (var k = 0u; k < KEYS_PER_THREAD; k++) {
      let place = k * WORKGROUP_SIZE + thread;
      if (place < size) {
        indicesOut[destinations[k]] = atomicLoad(&slots[place]);
      }
    }
    if (size > TILE_SIZE) {
      for (var slot = thread; slot < 6u * BINS; slot += WORKGROUP_SIZE) {
        atomicStore(&slots[slot], 0u);
      }
      workgroupBarrier();
    }
  }
}
