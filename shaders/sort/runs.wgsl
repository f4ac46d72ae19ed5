// Looks at the keys once they are in order of their prefix. A thread probes one place in every SPAN, and finds
// the run of equal prefixes around it. A run that two probes hit is long, and gets rows for more passes. The
// others fall in windows between the probes, for finish.wgsl.

// LongRuns, as its writers see it.
struct NewRuns {
  sizes: array<atomic<u32>, 4>,
  rows: array<Row>,
}

@group(0) @binding(2) var<storage, read_write> longRuns: NewRuns;
@group(0) @binding(3) var<storage, read_write> words: array<u32>;
// For each probe, where the window before it ends and where the next one starts.
@group(0) @binding(4) var<storage, read_write> cuts: array<vec2u>;

// Half of what one dimension of a dispatch may have.
const DISPATCH_WIDTH = 0x8000u;

// A place before the first key wraps round, and so is past the last.
fn holds(place: u32, prefix: u32) -> bool {
  return (digitOf(words[min(place, pointCount() - 1u)]) == prefix) & (place < pointCount());
}

fn addRows(start: u32, end: u32) {
  let count = stepsTo(end - start, rowKeys());
  let first = atomicAdd(&longRuns.sizes[3], count);
  atomicMax(&longRuns.sizes[0], min(first + count, DISPATCH_WIDTH));
  atomicMax(&longRuns.sizes[1], stepsTo(first + count, DISPATCH_WIDTH));
  for (var row = 0u; row < count; row++) {
    let place = start + row * rowKeys();
    longRuns.rows[first + row] = Row(place, min(place + rowKeys(), end), first, first + count);
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let probe = threadOf(id, groups);
  let place = probe * SPAN;
  if (place >= pointCount()) {
    if (place - pointCount() < SPAN) {
      cuts[probe] = vec2u(pointCount());
    }
    return;
  }
  let prefix = digitOf(words[place]);
  let isContinued = holds(place - SPAN, prefix);
  let goesOn = holds(place + SPAN, prefix);
  // The run's first and last places, as far as the probes on either side.
  var first = place;
  var last = place;
  for (var leap = 1u << firstLeadingBit(SPAN); leap > 0u; leap /= 2u) {
    first -= leap * u32(holds(first - leap, prefix));
    last += leap * u32(holds(last + leap, prefix));
  }
  cuts[probe] = vec2u(first, select(first, last + 1u, isContinued || goesOn));
  if (goesOn && !isContinued) {
    for (var leap = 1u << firstLeadingBit(pointCount()); leap > 0u; leap /= 2u) {
      last += leap * u32(holds(last + leap, prefix));
    }
    addRows(first, last + 1u);
  }
}
