// Turns each column of `counts` into its exclusive prefix sums, with the column's total in a last row. A
// workgroup takes a few neighbouring columns, so that its reads are coalesced, and cuts them into bands.

const BANDS = WORKGROUP_SIZE / SCAN_COLUMNS;

@group(0) @binding(1) var<storage, read_write> counts: array<u32>;

var<workgroup> bandSums: array<u32, WORKGROUP_SIZE>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let rows = params.sortGroups;
  let bin = group.x * SCAN_COLUMNS + thread % SCAN_COLUMNS;
  let band = thread / SCAN_COLUMNS;
  let range = min(vec2u(band, band + 1u) * ((rows + BANDS - 1u) / BANDS), vec2u(rows));

  var sum = 0u;
  for (var row = range.x; row < range.y; row++) {
    sum += counts[row * ROW_SIZE + bin];
  }
  bandSums[thread] = sum;
  workgroupBarrier();

  var before = 0u;
  for (var above = thread % SCAN_COLUMNS; above < thread; above += SCAN_COLUMNS) {
    before += bandSums[above];
  }
  for (var row = range.x; row < range.y; row++) {
    let count = counts[row * ROW_SIZE + bin];
    counts[row * ROW_SIZE + bin] = before;
    before += count;
  }
  if (band == BANDS - 1u) {
    counts[rows * ROW_SIZE + bin] = before;
  }
}
