// One step of a flock. The grid_ functions come from createNeighbours.
struct Particle { position: vec2f, velocity: vec2f }

override SIDE: f32;
// Whether `before` is in the grid's order already.
override IS_REORDERED: bool;

@group(0) @binding(0) var<storage> before: array<Particle>;
@group(0) @binding(1) var<storage, read_write> after: array<Particle>;

@compute @workgroup_size(128)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= grid_count()) { return; }
  let me = before[id.x];

  var heading = me.velocity;
  var near = grid_near(me.position);
  while (grid_nextCell(&near)) {
    while (grid_nextPoint(&near)) {
      let other = before[select(near.index, near.place, IS_REORDERED)];
      // Fly with the others, and keep clear of them.
      let closeness = 1 - near.distance;
      heading += closeness * (0.04 * (other.velocity - me.velocity) - 0.05 * closeness * near.offset);
    }
  }

  let velocity = 0.12 * heading / max(length(heading), 1e-6);
  let current = 0.001 * SIDE * sin(6.2831853 * me.position.yx / SIDE);
  after[id.x] = Particle(SIDE * fract((me.position + velocity + current) / SIDE), velocity);
}
