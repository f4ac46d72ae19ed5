// The functions that a user's shader calls.

// The count and each cell's run of places; then from grid_POINTS on, each place's position and input index.
@group(grid_GROUP) @binding(0) var<storage> grid_data: array<vec4u>;

struct grid_Near {
  // The point that `next` found: its input index, its place in the grid's order, and where it is.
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

// Moves on to the next point within the radius, or returns false.
fn grid_next(near: ptr<function, grid_Near>) -> bool {
  var isFound = false;
  while (!isFound & (((*near).run.x < (*near).run.y) | ((*near).cell.z < (*near).span.z))) {
    if ((*near).run.x == (*near).run.y) {
      let slot = grid_slotOf((*near).first + (*near).cell);
      let runs = grid_data[slot / 2u];
      (*near).run = select(runs.xy, runs.zw, slot % 2u == 1u);
      let ends = (*near).cell.xy + 1u == (*near).span.xy;
      let carries = vec3(ends.x, ends.x & ends.y, false);
      (*near).cell = select((*near).cell + vec3u(1u, vec2u(carries.xy)), vec3u(), carries);
    }
    if ((*near).run.x < (*near).run.y) {
      let point = grid_data[grid_POINTS + (*near).run.x];
      let position = bitcast<vec3f>(point.xyz);
      var offset = position - (*near).centre;
      if (grid_PERIODIC) {
        offset -= grid_PERIOD * round(offset / grid_PERIOD);
      }
      let square = dot(offset, offset);
      isFound = square <= grid_RADIUS_SQUARED;
      (*near).index = point.w;
      (*near).place = (*near).run.x;
      (*near).position = grid_narrow(position);
      (*near).offset = grid_narrow(offset);
      (*near).distance = square;
      (*near).run.x++;
    }
  }
  (*near).distance = sqrt((*near).distance);
  return isFound;
}
