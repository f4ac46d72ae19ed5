// Four records a thread, so that every load and store is a whole vec4 whatever a record's width.
// `transform` turns an Input into an Output. The output buffer is padded to a multiple of four records.

@group(0) @binding(1) var<storage> inputWords: array<u32>;
@group(0) @binding(2) var<storage> inputVectors: array<vec4u>;
@group(0) @binding(3) var<storage, read_write> outputVectors: array<vec4u>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let thread = threadOf(id, groups);
  let count = pointCount();
  if (4u * thread >= count) {
    return;
  }

  var loaded: array<vec4u, LOADS>;
  for (var load = 0u; load < LOADS; load++) { // unroll
    let at = select(OFFSET / 4u + thread * STRIDE + load, load * (params.plane / 4u) + thread, PLANAR);
    loaded[load] = inputVectors[at];
    if (RAGGED) {
      // A caller's buffer may end inside a vec4, which only the view of single words reaches.
      let end = arrayLength(&inputWords) & ~3u;
      if (4u * at == end) {
        loaded[load] = vec4u(inputWords[end], inputWords[end + 1u], inputWords[end + 2u], 0u);
      }
    }
  }

  var inputs: array<Input, 4>;
  var outputs: array<Output, 4>;
  var anyNeedsCare = false;
  for (var record = 0u; record < 4u; record++) { // unroll
    for (var word = 0u; word < INPUT_WORDS; word++) { // unroll
      const at = select(OFFSET % 4u + record * STRIDE + word, 4u * word + record, PLANAR);
      inputs[record][word] = loaded[at / 4u][at % 4u];
    }
    outputs[record] = transform(inputs[record]);
    anyNeedsCare |= needsCare(inputs[record], outputs[record]);
  }
  if (anyNeedsCare) {
    for (var record = 0u; record < 4u; record++) { // unroll
      if (4u * thread + record < count) {
        outputs[record] = takeCare(inputs[record], outputs[record], 4u * thread + record);
      }
    }
  }

  for (var store = 0u; store < OUTPUT_WORDS; store++) { // unroll
    var vector: vec4u;
    for (var lane = 0u; lane < 4u; lane++) { // unroll
      const at = 4u * store + lane;
      vector[lane] = outputs[at / OUTPUT_WORDS][at % OUTPUT_WORDS];
    }
    outputVectors[thread * OUTPUT_WORDS + store] = vector;
  }
}
