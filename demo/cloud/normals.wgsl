// A point's normal is the direction in which its nearest points spread least. The tree's WGSL comes before this.
@group(0) @binding(0) var<storage> positions: array<f32>;
@group(0) @binding(1) var<storage, read_write> normals: array<u32>;
// The place in the tree at which this dispatch starts.
@group(0) @binding(2) var<uniform> first: u32;

fn positionOf(index: u32) -> vec3f {
  return vec3f(positions[3 * index], positions[3 * index + 1], positions[3 * index + 2]);
}

fn outer(v: vec3f) -> mat3x3f {
  return mat3x3f(v * v.x, v * v.y, v * v.z);
}

// The adjugate has the same eigenvectors, with the least one leading, and each squaring widens its lead.
// Zero where the points lie on a line.
fn leastAxis(spread: mat3x3f) -> vec3f {
  var m = mat3x3f(cross(spread[1], spread[2]), cross(spread[2], spread[0]), cross(spread[0], spread[1]));
  for (var i = 0; i < 3; i++) {
    let trace = m[0].x + m[1].y + m[2].z;
    if (trace < 1e-4) { return vec3f(0); }
    m *= 1 / trace;
    m *= m;
  }
  let longer = select(m[0], m[1], m[1].y > m[0].x);
  return normalize(select(longer, m[2], m[2].z > max(m[0].x, m[1].y)));
}

@compute @workgroup_size(64)
fn findNormals(@builtin(global_invocation_id) id: vec3u) {
  if (first + id.x >= tree_count()) { return; }
  let me = tree_index(first + id.x);
  let position = positionOf(me);
  var found = tree_nearest(position);
  if (found.count < 3 || found.cutShort) { return; }
  let reach = found.distance[found.count - 1];
  if (reach == 0) { return; }

  // Offsets are in units of the reach, so that f32 holds their products on any scale.
  var sum = vec3f(0);
  var products = mat3x3f();
  for (var j = 0u; j < found.count; j++) {
    let offset = (positionOf(found.index[j]) - position) / reach;
    sum += offset;
    products += outer(offset);
  }
  normals[me] = pack4x8snorm(vec4f(leastAxis(products - outer(sum) * (1 / f32(found.count))), 0));
}
