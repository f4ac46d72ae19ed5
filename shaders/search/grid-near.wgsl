// The functions that a user's shader calls. `grid_load` reads the grid's buffer, which holds the count and each
// entry's run of places; then, from grid_POINTS on, each place's position and input index.

struct grid_Near {
  // The point that `nextPoint` found: its input index, its place in the grid's order, and where it is.
  index: u32,
  place: u32,
  position: grid_Position,
  // From the centre of the search to the point.
  offset: grid_Position,
  distance: f32,
  // The search: a ball, its block of cells, the next cell in that block, and what is left of the run before it.
  centre: vec3f,
  radius: f32,
  radiusSquared: f32,
  first: vec3u,
  end: vec3u,
  cell: vec3u,
  run: vec2u,
  // Bit n of `found` is set if the point at place `start + n` is within the radius, and still to come.
  start: u32,
  found: u32,
}

// The number of points in the last `record`.
fn grid_count() -> u32 {
  return grid_load(0u).x;
}

// The input index of the point at a place below `count()`.
fn grid_index(place: u32) -> u32 {
  return grid_load(grid_POINTS + place).w;
}

fn grid_near(position: grid_Position) -> grid_Near {
  return grid_nearWithin(position, grid_RADIUS);
}

// Starts a search. A radius above the grid's counts as the grid's. It finds nothing if the centre is not finite, or
// if the radius is negative or NaN.
fn grid_nearWithin(position: grid_Position, radius: f32) -> grid_Near {
  var near = grid_Near();
  near.centre = grid_widen(position);
  let isNumber = (bitcast<u32>(radius) & 0x7fffffffu) <= 0x7f800000u;
  if (grid_isFinite(near.centre) & isNumber & (radius >= 0)) {
    near.radius = min(radius, grid_RADIUS);
    near.radiusSquared = select(grid_RADIUS_SQUARED, near.radius * near.radius, radius < grid_RADIUS);
    let scaled = grid_scaled(near.centre);
    // In cells, with room for the rounding of the radius, of this position and of a point's.
    let cells = min(near.radius * grid_SCALE, grid_PERIOD_CELLS) * (1 + 0x1p-18f) + grid_PERIOD_CELLS * 0x1p-20f;
    let reach = min(cells + abs(scaled) * 0x1p-20f, select(vec3f(0x1p110f), grid_PERIOD_CELLS, grid_PERIODIC));
    near.first = grid_cellOf(grid_folded(scaled) - reach);
    // No entry of the table twice, where the block is wider than the table.
    near.end = near.first + min(grid_cellOf(grid_folded(scaled) + reach) - near.first + 1u, grid_SIDES);
    near.cell = near.first;
  }
  return near;
}

fn grid_offsetOf(point: vec4u, centre: vec3f) -> vec3f {
  let offset = bitcast<vec3f>(point.xyz) - centre;
  return select(offset, offset - grid_PERIOD * round(offset / grid_PERIOD), grid_PERIODIC);
}

fn grid_isWithin(place: u32, centre: vec3f, radiusSquared: f32) -> u32 {
  let offset = grid_offsetOf(grid_load(grid_POINTS + place), centre);
  return u32(dot(offset, offset) <= radiusSquared);
}

// Moves on to the next cell, or to the next 32 points of a crowded one, and notes which are within the radius.
// In this loop of its own, threads that run in step test their points together. If one call went on until it
// found a point, each thread would wait for the unluckiest at every neighbour.
fn grid_nextCell(near: ptr<function, grid_Near>) -> bool {
  if ((*near).run.x == (*near).run.y) {
    if ((*near).cell.z == (*near).end.z) {
      return false;
    }
    let slot = grid_slotOf(grid_entryOf((*near).cell));
    let runs = grid_load(slot / 2u);
    (*near).run = select(runs.xy, runs.zw, (slot & 1u) == 1u);
    let ends = (*near).cell.xy + 1u == (*near).end.xy;
    let carries = vec3(ends.x, ends.x & ends.y, false);
    (*near).cell = select((*near).cell + vec3u(1u, vec2u(carries.xy)), (*near).first, carries);
  }
  let start = (*near).run.x;
  let count = min((*near).run.y - start, 32u);
  let centre = (*near).centre;
  let radiusSquared = (*near).radiusSquared;
  var found = 0u;
  // Two loads in flight. The buffer ends with a spare place.
  for (var bit = 0u; bit < count; bit += 2u) {
    let even = grid_isWithin(start + bit, centre, radiusSquared);
    let odd = grid_isWithin(start + bit + 1u, centre, radiusSquared);
    found |= (even | (odd << 1u)) << bit;
  }
  (*near).start = start;
  (*near).found = found & (0xffffffffu >> ((32u - count) & 31u));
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
  let point = grid_load(grid_POINTS + (*near).place);
  let offset = grid_offsetOf(point, (*near).centre);
  (*near).index = point.w;
  (*near).position = grid_narrow(bitcast<vec3f>(point.xyz));
  (*near).offset = grid_narrow(offset);
  (*near).distance = min(sqrt(dot(offset, offset)), (*near).radius);
  return true;
}
