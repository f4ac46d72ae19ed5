// Turns each column of `counts` into its exclusive prefix sums, with the column's total in a last row. A
// workgroup takes a few neighbouring columns, so that its reads are coalesced, and cuts them into bands.

const BANDS = WORKGROUP_SIZE / SCAN_COLUMNS;

@group(0) @binding(2) var<storage, read_write> longRuns: LongRuns;
@group(0) @binding(3) var<storage, read_write> counts: array<u32>;

var<workgroup> bandSums: array<u32, WORKGROUP_SIZE>;

// Eight counts of a column, loaded together. Those from `end` on are 0.
fn countsFrom(row: u32, end: u32, bin: u32) -> array<u32, 8> {
  var found: array<u32, 8>;
  for (var k = 0u; k < 8u; k++) { // unroll
    found[k] = counts[min(row + k, end - 1u) * ROW_SIZE + bin] * u32(row + k < end);
  }
  return found;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let bin = group.x * SCAN_COLUMNS + thread % SCAN_COLUMNS;
  let band = thread / SCAN_COLUMNS;
  var rows = stepsTo(pointCount(), rowKeys());
  if (stage.inRuns != 0u) {
    rows = longRuns.rowCount;
  } else if (bin + band == 0u) {
    // Ready for runs.wgsl.
    longRuns.workgroups = vec3u(0, 0, 1);
    longRuns.rowCount = 0u;
  }
  let range = min(vec2u(band, band + 1u) * stepsTo(rows, BANDS), vec2u(rows));

  var sum = 0u;
  for (var row = range.x; row < range.y; row += 8u) {
    let found = countsFrom(row, range.y, bin);
    for (var k = 0u; k < 8u; k++) { // unroll
      sum += found[k];
    }
  }
  bandSums[thread] = sum;
  workgroupBarrier();

  var before = 0u;
  for (var above = thread % SCAN_COLUMNS; above < thread; above += SCAN_COLUMNS) {
    before += bandSums[above];
  }
  for (var row = range.x; row < range.y; row += 8u) {
    let found = countsFrom(row, range.y, bin);
    for (var k = 0u; k < 8u; k++) { // unroll
      if (row + k < range.y) {
        counts[(row + k) * ROW_SIZE + bin] = before;
      }
      before += found[k];
    }
  }
  if (band == BANDS - 1u) {
    counts[rows * ROW_SIZE + bin] = before;
  }
}
