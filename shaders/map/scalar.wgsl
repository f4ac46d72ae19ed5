// One record a thread, word by word: for wide records. `transform` turns an Input into an Output.

@group(0) @binding(1) var<storage> inputWords: array<u32>;
@group(0) @binding(3) var<storage, read_write> outputWords: array<u32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = threadOf(id, groups);
  if (index >= pointCount()) {
    return;
  }
  var input: Input;
  for (var word = 0u; word < INPUT_WORDS; word++) { // unroll
    input[word] = inputWords[select(OFFSET + index * STRIDE + word, word * params.plane + index, PLANAR)];
  }
  var output = transform(input);
  if (needsCare(input, output)) {
    output = takeCare(input, output, index);
  }
  for (var word = 0u; word < OUTPUT_WORDS; word++) { // unroll
    outputWords[index * OUTPUT_WORDS + word] = output[word];
  }
}
