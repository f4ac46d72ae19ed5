// Four records a thread, so that every load and store is a whole vec4 whatever a record's width.
// Input and output hold their records in whole vec4s. The last thread may have fewer than four: it loads
// nothing past the input, and changes nothing past the last record.

@group(0) @binding(1) var<storage> inputVectors: array<vec4u>;
@group(0) @binding(2) var<storage, read_write> outputVectors: array<vec4u>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let thread = threadOf(id, groups);
  let first = 4u * thread;
  let count = pointCount();
  if (first >= count) {
    return;
  }

  var loaded: array<vec4u, LOADS>;
  for (var load = 0u; load < LOADS; load++) { // unroll
    let at = select(OFFSET / 4u + thread * STRIDE + load, load * (params.plane / 4u) + thread, PLANAR);
    loaded[load] = inputVectors[min(at, arrayLength(&inputVectors) - 1u)];
  }

  var inputs: array<Input, RECORDS>;
  for (var record = 0u; record < RECORDS; record++) { // unroll
    for (var word = 0u; word < INPUT_WORDS; word++) { // unroll
      const at = select(OFFSET % 4u + record * STRIDE + word, 4u * word + record, PLANAR);
      inputs[record][word] = loaded[at / 4u][at % 4u];
    }
  }
  prepare(&inputs);

  var outputs: array<Output, RECORDS>;
  var invalid: vec4<bool>;
  for (var record = 0u; record < RECORDS; record++) { // unroll
    invalid[record] = isInvalid(inputs[record]);
    outputs[record] = transform(inputs[record], first + record);
  }
  if (any(invalid)) {
    let faulty = dot(vec4u(invalid & (first + vec4u(0, 1, 2, 3) < vec4u(count))), vec4u(1, 2, 4, 8));
    // With none, the index is all ones, which reports nothing.
    reportFaults(first | firstTrailingBit(faulty), countOneBits(faulty));
  }

  for (var store = 0u; store < OUTPUT_WORDS; store++) { // unroll
    var vector: vec4u;
    for (var lane = 0u; lane < 4u; lane++) { // unroll
      const at = 4u * store + lane;
      vector[lane] = outputs[at / OUTPUT_WORDS][at % OUTPUT_WORDS];
    }
    let place = thread * OUTPUT_WORDS + store;
    let wordsLeft = i32(count * OUTPUT_WORDS - 4u * place);
    if (wordsLeft > 0) {
      if (wordsLeft < 4) {
        vector = select(outputVectors[place], vector, vec4i(0, 1, 2, 3) < vec4i(wordsLeft));
      }
      outputVectors[place] = vector;
    }
  }
}
