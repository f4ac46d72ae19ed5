// Empties the table, and starts it with the count. `clearBuffer` would ask COPY_DST of a caller's buffer.

@group(0) @binding(1) var<storage, read_write> table: array<vec4u>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let at = threadOf(id, groups);
  if (at < arrayLength(&table)) {
    table[at] = vec4u(select(0u, pointCount(), at == 0u), 0u, 0u, 0u);
  }
}
