// Compares native.wgsl with exact.wgsl, whose functions have the prefix `exact_`.

@group(0) @binding(0) var<storage, read_write> agreements: atomic<u32>;

@compute @workgroup_size(128)
fn main(@builtin(global_invocation_id) id: vec3u) {
  // Either sign, from 2^-7 to 2^9. Every other `b` has two significant bits, which makes many products ties.
  let noise = (id.x + 1u) * vec2(0x9e3779b9u, 0x85ebca6bu);
  let masks = vec2(0x87ffffffu, select(0x87ffffffu, 0x87c00000u, id.x % 2u == 0u));
  let pair = bitcast<vec2f>((noise & masks) + 0x3c000000u);
  let own = vec2(difference(pair.x, pair.y), product(pair.x, pair.y));
  let exact = vec2(exact_difference(pair.x, pair.y), exact_product(pair.x, pair.y));
  atomicAdd(&agreements, u32(all(bitcast<vec2u>(own) == bitcast<vec2u>(exact))));
}
