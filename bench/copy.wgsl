// The least that a kernel can do: every input word reaches every output word.

alias Input = array<u32, INPUT_WORDS>;
alias Output = array<u32, OUTPUT_WORDS>;

fn transform(input: Input) -> Output {
  var sum = 0u;
  for (var word = 0u; word < INPUT_WORDS; word++) { // unroll
    sum += input[word];
  }
  var output: Output;
  for (var word = 0u; word < OUTPUT_WORDS; word++) { // unroll
    output[word] = sum + word;
  }
  return output;
}

// Two ways to move the bytes, with no checks: a record a thread, and four in whole vec4s.

@group(0) @binding(0) var<storage> inputWords: array<u32>;
@group(0) @binding(1) var<storage, read_write> outputWords: array<u32>;
@group(0) @binding(0) var<storage> inputVectors: array<vec4u>;
@group(0) @binding(1) var<storage, read_write> outputVectors: array<vec4u>;

@compute @workgroup_size(128)
fn byWord(@builtin(global_invocation_id) id: vec3u) {
  var input: Input;
  for (var word = 0u; word < INPUT_WORDS; word++) { // unroll
    input[word] = inputWords[id.x * INPUT_WORDS + word];
  }
  let output = transform(input);
  for (var word = 0u; word < OUTPUT_WORDS; word++) { // unroll
    outputWords[id.x * OUTPUT_WORDS + word] = output[word];
  }
}

@compute @workgroup_size(128)
fn byVector(@builtin(global_invocation_id) id: vec3u) {
  var loaded: array<vec4u, INPUT_WORDS>;
  for (var load = 0u; load < INPUT_WORDS; load++) { // unroll
    loaded[load] = inputVectors[id.x * INPUT_WORDS + load];
  }
  var outputs: array<Output, 4>;
  for (var record = 0u; record < 4u; record++) { // unroll
    var input: Input;
    for (var word = 0u; word < INPUT_WORDS; word++) { // unroll
      const at = record * INPUT_WORDS + word;
      input[word] = loaded[at / 4u][at % 4u];
    }
    outputs[record] = transform(input);
  }
  for (var store = 0u; store < OUTPUT_WORDS; store++) { // unroll
    var vector: vec4u;
    for (var lane = 0u; lane < 4u; lane++) { // unroll
      const at = 4u * store + lane;
      vector[lane] = outputs[at / OUTPUT_WORDS][at % OUTPUT_WORDS];
    }
    outputVectors[id.x * OUTPUT_WORDS + store] = vector;
  }
}
