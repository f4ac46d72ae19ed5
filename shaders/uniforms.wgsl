@group(0) @binding(0) var<uniform> params: Params;

fn pointCount() -> u32 {
  return min(params.count, params.capacity);
}
