// The same through a sorter's cell table, for particles inside a grid of 2^BITS cells a side, each a radius wide.
override BITS: u32;

@group(0) @binding(0) var<storage> sorted: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> counts: array<u32>;
@group(0) @binding(2) var<storage> order: array<u32>;
@group(0) @binding(3) var<storage> cellTable: array<vec2u>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let position = sorted[id.x].xyz;
  var count = 0u;
  for (var side = 0u; side < 27u; side++) {
    let cell = vec3u(position) + vec3u(side % 3u, side / 3u % 3u, side / 9u) - 1u;
    if (any(cell >= vec3u(1u << BITS))) {
      continue;
    }
    let run = cellTable[hilbert_cellIndex(hilbert_encode(cell), BITS)];
    for (var other = run.x; other < run.y; other++) {
      let gap = sorted[other].xyz - position;
      count += u32(dot(gap, gap) <= 1);
    }
  }
  counts[order[id.x]] = count;
}
