// The tree's buffer, for the library's own kernels.

@group(0) @binding(1) var<storage, read_write> data: array<vec4u>;

fn tree_load(at: u32) -> vec4u {
  return data[at];
}
