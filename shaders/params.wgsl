// What changes from one run of a pass to the next. src/gpu/passes/params.ts writes the same layout.

// How one axis of f32 positions maps to cells; see Axis32 in src/points/grid.ts.
struct Axis {
  high: f32,
  low: f32,
  scale: f32,
  exponent: i32,
}

struct Params {
  // It may have been copied from a caller's buffer, unchecked: read it through `pointCount`.
  count: u32,
  capacity: u32,
  // Points from one column to the next, where the input is planar.
  plane: u32,
  // Whether any axis has an exponent.
  extreme: u32,
  @align(16) axes: array<Axis, 32>,
}

const WORKGROUP_SIZE = 128u;

// A dispatch folds into rows, since one dimension ends at 65,535 workgroups.
fn threadOf(id: vec3u, groups: vec3u) -> u32 {
  return id.y * groups.x * WORKGROUP_SIZE + id.x;
}
