// From positions to cells, for the grid's kernels and a user's shader alike. Space is cut into cells without
// end, and cells into tiles the size of the table, which all share it. So no position is outside the table, and no
// cell at its edge is crowded. Axes past the last have one cell. src/search/gpu/grid-shape.ts chooses the constants.

// On the bits, since a compiler may assume that there is no NaN.
fn grid_isFinite(position: vec3f) -> bool {
  return all((bitcast<vec3u>(position) & vec3u(0x7f800000u)) != vec3u(0x7f800000u));
}

// A position in units of cells, short of overflow.
fn grid_scaled(position: vec3f) -> vec3f {
  return clamp(position, vec3f(-grid_FAR), vec3f(grid_FAR)) * grid_SCALE;
}

fn grid_folded(scaled: vec3f) -> vec3f {
  return select(scaled, fract(scaled / grid_PERIOD_CELLS) * grid_PERIOD_CELLS, grid_PERIODIC);
}

// It never falls as `scaled` rises. Past 2^20, where f32 grows coarse, a cell is eight neighbouring f32.
fn grid_cellOf(scaled: vec3f) -> vec3u {
  let far = (bitcast<vec3u>(abs(scaled)) >> vec3u(3u)) - 0x9200000u;
  let near = bitcast<vec3u>(vec3i(floor(clamp(scaled, vec3f(-0x1p20f), vec3f(0x1p20f)))));
  return select(near, select(far, ~far, scaled < vec3f()), abs(scaled) > vec3f(0x1p20f)) + grid_SHIFT;
}

// A cell's entry in the table. Each tile lies on the table at an offset of its own, or else all the tiles of a sheet
// or a rope would crowd into the same slice of it.
fn grid_entryOf(cell: vec3u) -> vec3u {
  let tile = bitcast<vec3u>(bitcast<vec3i>(cell) >> grid_BITS);
  // Each axis takes the grid_BITS bits of the hash below these places. One of the two shifts is 0, and costs nothing.
  const tops = vec3u(32u, 22u, 12u);
  const least = min(tops, grid_BITS);
  let moved = cell + ((vec3u(dot(tile, grid_TILE_STEPS)) >> (tops - least)) << (grid_BITS - least));
  return select(moved & (grid_SIDES - 1u), cell % grid_SIDES, grid_PERIODIC);
}

// Where an entry's run stands in the grid's buffer, in `vec2u`. The count of points comes before them.
fn grid_slotOf(entry: vec3u) -> u32 {
  return 1u + entry.x + grid_SIDES.x * (entry.y + grid_SIDES.y * entry.z);
}
