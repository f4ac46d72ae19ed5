// One record a thread, word by word: for wide records, for a buffer that ends inside a vec4, and for input
// and output in one buffer, which WebGPU allows only if both are declared writable.

@group(0) @binding(1) var<storage, read_write> inputWords: array<u32>;
@group(0) @binding(2) var<storage, read_write> outputWords: array<u32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = threadOf(id, groups);
  if (index >= pointCount()) {
    return;
  }
  var inputs: array<Input, RECORDS>;
  for (var word = 0u; word < INPUT_WORDS; word++) { // unroll
    inputs[0][word] = inputWords[select(OFFSET + index * STRIDE + word, word * params.plane + index, PLANAR)];
  }
  prepare(&inputs);
  if (isInvalid(inputs[0])) {
    reportFaults(index, 1u);
  }
  let output = transform(inputs[0], index);
  for (var word = 0u; word < OUTPUT_WORDS; word++) { // unroll
    outputWords[index * OUTPUT_WORDS + word] = output[word];
  }
}
