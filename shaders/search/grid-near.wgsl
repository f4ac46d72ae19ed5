// The functions that a user's shader calls.

// The count and each cell's run of places; then from grid_POINTS on, each place's position and input index.
@group(grid_GROUP) @binding(0) var<storage> grid_data: array<vec4u>;

struct grid_Near {
  // The point that `nextPoint` found: its input index, its place in the grid's order, and where it is.
  index: u32,
  place: u32,
  position: grid_Position,
  // From the centre of the search to the point.
  offset: grid_Position,
  distance: f32,
  // The search: a block of cells, the next cell in that block, and what is left of the run before it.
  centre: vec3f,
  first: vec3u,
  span: vec3u,
  cell: vec3u,
  run: vec2u,
  // Bit n of `found` is set if the point at place `start + n` is within the radius, and still to come.
  start: u32,
  found: u32,
}

// The number of points in the last `record`.
fn grid_count() -> u32 {
  return grid_data[0].x;
}

// The input index of the point at a place below `count()`.
fn grid_index(place: u32) -> u32 {
  return grid_data[grid_POINTS + place].w;
}

// Starts a search. A centre that is not finite has no neighbours.
fn grid_near(position: grid_Position) -> grid_Near {
  var near = grid_Near();
  near.centre = grid_widen(position);
  if (grid_isFinite(near.centre)) {
    let scaled = grid_scaled(near.centre);
    // With room for the rounding of this position and of a point's.
    let reach = min(grid_REACH + abs(scaled) * 0x1p-20f, select(vec3f(0x1p110f), grid_PERIOD_CELLS, grid_PERIODIC));
    near.first = grid_cellOf(grid_folded(scaled) - reach);
    // No entry of the table twice, where the block is wider than the table.
    near.span = min(grid_cellOf(grid_folded(scaled) + reach) - near.first + 1u, grid_SIDES);
  }
  return near;
}

fn grid_offsetOf(point: vec4u, centre: vec3f) -> vec3f {
  let offset = bitcast<vec3f>(point.xyz) - centre;
  return select(offset, offset - grid_PERIOD * round(offset / grid_PERIOD), grid_PERIODIC);
}

fn grid_isWithin(place: u32, centre: vec3f) -> u32 {
  let offset = grid_offsetOf(grid_data[grid_POINTS + place], centre);
  return u32(dot(offset, offset) <= grid_RADIUS_SQUARED);
}

// Moves on to the next cell, or to the next 32 points of a crowded one, and notes which are within the radius.
// In this loop of its own, threads that run in step test their points together. If one call went on until it
// found a point, each thread would wait for the unluckiest at every neighbour.
fn grid_nextCell(near: ptr<function, grid_Near>) -> bool {
  if ((*near).run.x == (*near).run.y) {
    if ((*near).cell.z == (*near).span.z) {
      return false;
    }
    let slot = grid_slotOf((*near).first + (*near).cell);
    let runs = grid_data[slot / 2u];
    (*near).run = select(runs.xy, runs.zw, slot % 2u == 1u);
    let ends = (*near).cell.xy + 1u == (*near).span.xy;
    let carries = vec3(ends.x, ends.x & ends.y, false);
    (*near).cell = select((*near).cell + vec3u(1u, vec2u(carries.xy)), vec3u(), carries);
  }
  let start = (*near).run.x;
  let count = min((*near).run.y - start, 32u);
  let centre = (*near).centre;
  var found = 0u;
  // Two loads in flight. The buffer ends with a spare place.
  for (var bit = 0u; bit < count; bit += 2u) {
    found |= (grid_isWithin(start + bit, centre) | (grid_isWithin(start + bit + 1u, centre) << 1u)) << bit;
  }
  (*near).start = start;
  (*near).found = found & (0xffffffffu >> (32u - count));
  (*near).run.x += count;
  return true;
}

// Moves on to that cell's next point within the radius.
fn grid_nextPoint(near: ptr<function, grid_Near>) -> bool {
  let found = (*near).found;
  if (found == 0u) {
    return false;
  }
  // Dawn spells countTrailingZeros out in twenty instructions.
  (*near).place = (*near).start + countOneBits(~found & (found - 1u));
  (*near).found &= found - 1u;
  let point = grid_data[grid_POINTS + (*near).place];
  let offset = grid_offsetOf(point, (*near).centre);
  (*near).index = point.w;
  (*near).position = grid_narrow(bitcast<vec3f>(point.xyz));
  (*near).offset = grid_narrow(offset);
  (*near).distance = min(sqrt(dot(offset, offset)), grid_RADIUS);
  return true;
}
