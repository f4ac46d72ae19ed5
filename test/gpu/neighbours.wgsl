// Counts the points within RADIUS of each point, itself included, through a sorter's cell table. Positions
// are in cells, and a coarse cell is RADIUS wide.

@group(0) @binding(0) var<storage> sorted: array<vec4f>;
@group(0) @binding(1) var<storage> cellTable: array<vec2u>;
@group(0) @binding(2) var<storage, read_write> counts: array<u32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= arrayLength(&counts)) {
    return;
  }
  let position = sorted[id.x].xyz;
  for (var side = 0; side < 27; side++) {
    let near = position + RADIUS * vec3f(vec3i(side % 3, side / 3 % 3, side / 9) - 1);
    if (any(near < vec3f(0)) || any(near >= GRID)) {
      continue;
    }
    let range = cellTable[hilbert_cellIndex(hilbert_encode(vec3u(near)), LEVEL)];
    for (var other = range.x; other < range.y; other++) {
      let gap = sorted[other].xyz - position;
      counts[id.x] += u32(dot(gap, gap) <= RADIUS * RADIUS);
    }
  }
}
