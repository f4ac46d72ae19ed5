// One record a thread, word by word: for wide records, for a buffer that ends inside a vec4, and for input
// and output in one buffer, which WebGPU allows only if both are declared writable.

@group(0) @binding(1) var<storage, read_write> inputWords: array<u32>;
@group(0) @binding(2) var<storage, read_write> outputWords: array<u32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  startThread();
  let index = threadOf(id, groups);
  if (index >= pointCount()) {
    return;
  }
  var input: Input;
  for (var word = 0u; word < INPUT_WORDS; word++) { // unroll
    input[word] = inputWords[select(OFFSET + index * STRIDE + word, word * params.plane + index, PLANAR)];
  }
  if (isInvalid(input)) {
    reportFaults(index, 1u);
  }
  let output = transform(input, index);
  for (var word = 0u; word < OUTPUT_WORDS; word++) { // unroll
    outputWords[index * OUTPUT_WORDS + word] = output[word];
  }
}
