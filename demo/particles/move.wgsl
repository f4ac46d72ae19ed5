// One step of a flock. The hilbert_ functions come from curveWgsl.
struct Particle { position: vec2f, velocity: vec2f }

override LEVEL: u32;
// Whether `before` is in sorted order already.
override IS_REORDERED: bool;

@group(0) @binding(0) var<storage> before: array<Particle>;
@group(0) @binding(1) var<storage, read_write> after: array<Particle>;
@group(0) @binding(2) var<storage> order: array<u32>;
@group(0) @binding(3) var<storage> cellTable: array<vec2u>;

@compute @workgroup_size(128)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= arrayLength(&before)) { return; }
  let me = before[id.x];
  let side = f32(1u << LEVEL);

  var steering = vec2f(0);
  for (var i = 0; i < 9; i++) {
    let cell = vec2u(vec2i(me.position) + vec2i(i % 3, i / 3) - 1) % (1u << LEVEL);
    // The cell's particles are one run of the sorted order.
    let run = cellTable[hilbert_cellIndex(hilbert_encode(cell), LEVEL)];
    for (var place = run.x; place < run.y; place++) {
      var index = place;
      if (!IS_REORDERED) { index = order[place]; }
      let other = before[index];
      var away = me.position - other.position;
      away -= side * round(away / side);
      // Fly with the others, and keep clear of them.
      let closeness = max(0, 1 - length(away));
      steering += closeness * (0.04 * (other.velocity - me.velocity) + 0.05 * closeness * away);
    }
  }

  let heading = me.velocity + steering;
  let velocity = 0.12 * heading / max(length(heading), 1e-6);
  let current = 0.001 * side * sin(6.2831853 * me.position.yx / side);
  after[id.x] = Particle(side * fract((me.position + velocity + current) / side), velocity);
}
